import { writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { analyzeQuery } from '../../../src/index.js';
import { writeParquet } from '../../support/duckdb.js';
import { scratchFolder } from '../../support/scratch.js';
import { EVENTS } from './cases.js';
import { divided } from './divided.js';

const at = scratchFolder();

// Key 1 ends halfway, so key 0 has most of the slices, and their summary is itself uneven.
beforeAll(async () => {
  await writeParquet(at('events.parquet'), EVENTS);
  await writeParquet(
    at('readings.parquet'),
    `SELECT i AS ts, CASE WHEN i % 10 < 5 THEN 0 WHEN i < 2000 THEN 1 ELSE i % 997 END AS k,
       CASE WHEN i % 20 = 0 THEN i END AS x FROM range(4000) t(i)`,
  );
});

function saved(sql: string): string {
  writeFileSync(at('query.sql'), sql);
  return at('query.sql');
}

const shufflesOf = async (sql: string) =>
  (await analyzeQuery({ query: saved(sql), tables: at() })).shuffles;
const divide = (sql: string, keys = [['0'], ['1']], slices = 100) =>
  divided(saved(sql), at(), { keys, slices });

const W = 'PARTITION BY k ORDER BY ts';

describe('isolate on a window', () => {
  it.each([
    [`last(x, true) OVER (${W})`, [['0'], ['1']]],
    [`lead(x, 2) OVER (${W})`, [['0'], ['1']]],
    ['lag(x) OVER (ORDER BY ts)', [[]]],
    ['sum(x) OVER (PARTITION BY k)', [['0'], ['1']]],
  ])('is advised for %s, and leaves nothing severe', async (call, keys) => {
    const sql = `SELECT ts, ${call} AS f FROM readings`;
    const [before] = await shufflesOf(sql);
    expect(before!.severity).toBe('severe');
    expect(before!.plan[0]!.strategy).toBe('isolate');

    const after = await shufflesOf((await divide(sql, keys)).sql);
    const failing = after.filter(
      ({ severity, impact, negligible }) =>
        severity === 'severe' && impact !== 'handled' && !negligible,
    );
    expect(failing.map(({ key }) => key)).toEqual([]);
  });

  it.each([
    [`avg(x) OVER (${W} ROWS 6 PRECEDING)`, 'avg has a sliding frame'],
    [`sum(x) OVER (${W} RANGE BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING)`, 'sliding frame'],
    ['percentile(x, 0.5) OVER (PARTITION BY k)', "percentile needs a key's rows in one task"],
    [`collect_list(x) OVER (${W})`, "collect_list needs a key's rows in one task"],
    [`stddev(x) OVER (${W})`, 'stddev_samp cannot be carried'],
    [`lag(x, 501) OVER (${W})`, 'more than 500 rows away'],
    [`avg(CAST(x AS DECIMAL(30, 2))) OVER (${W})`, 'would round differently'],
    ['row_number() OVER (PARTITION BY k ORDER BY 1)', 'orders by no column'],
    [`my_udaf(x) OVER (${W})`, 'a function that skewdoc does not know'],
  ])('is refused for %s, in the advice and in the rewrite', async (call, reason) => {
    const sql = `SELECT ts, ${call} AS f FROM readings`;
    const [shuffle] = await shufflesOf(sql);
    const rejection = shuffle!.rejected.find(({ strategy }) => strategy === 'isolate');
    expect(rejection?.reason).toContain(reason);
    await expect(divide(sql)).rejects.toThrow(reason);
  });

  it('is refused where a later window would take the hot rows', async () => {
    const later = 'collect_list(x) OVER (PARTITION BY k ORDER BY x)';
    const [shuffle] = await shufflesOf(`SELECT rank() OVER (${W}), ${later} FROM readings`);
    expect(shuffle!.plan.map(({ strategy }) => strategy)).not.toContain('isolate');
  });

  it.each([
    ['rank()', []],
    ['sum(x)', []],
    ['lag(x)', ['Add a unique column']],
    ['sum(score)', ['Floating-point']],
    ['sum(fine)', ['overflow']],
  ])('states what %s may change', async (call, caveats) => {
    const after = await divide(`SELECT ${call} OVER (${W}) AS f FROM events`, [['a']]);
    expect(after.caveats).toEqual(caveats.map((text): unknown => expect.stringContaining(text)));
  });
});
