import { mkdirSync, readdirSync } from 'node:fs';
import { afterEach, beforeAll, beforeEach, describe, expect, test, vi } from 'vitest';
import type { Progress } from '../../../src/contract/options.js';
import { NO_AQE, NO_BROADCAST } from '../../backends/queries.js';
import { duckdb, sqlText } from '../../support/duckdb.js';
import { scratchFolder } from '../../support/scratch.js';
import { taskRows, timeTexts, timingOf } from './timing.js';

const scratch = scratchFolder();
const lake = scratch('lake');
const PLAIN = { conf: { ...NO_AQE, ...NO_BROADCAST }, partitions: 16 };

const key = (salt: number) =>
  `CASE WHEN hash(i, ${salt}) % 100 < 30 THEN 0 WHEN i % 37 > 0 THEN hash(i, ${salt + 1}) % ${50 + salt} END::INT`;
const TABLES = {
  wanted: `SELECT i AS id, 'm' || g // 10 AS brand, 'x' || g AS line, (hash(i, 2) % 300)::INT AS size
    FROM (SELECT i, CASE WHEN hash(i) % 100 < 10 THEN 0 ELSE hash(i, 1) % 200 END AS g FROM range(2000) t(i))`,
  offers: `SELECT 'm' || g // 10 AS brand, 'x' || g AS line, (hash(i, 3) % 300)::INT AS size2, i::INT AS price
    FROM (SELECT i, CASE WHEN hash(i, 7) % 100 < 10 THEN 0 ELSE hash(i, 8) % 200 END AS g FROM range(30000) t(i))`,
  events: `SELECT i AS id, ${key(1)} AS k, [i % 3] AS tags, 'n' || i % 7 AS name,
      CASE WHEN i % 11 > 0 THEN (hash(i, 5) % 1000)::BIGINT END AS t FROM range(3000) t(i)`,
  spans: `SELECT i AS span, ${key(9)} AS k, 'n' || i % 5 AS label, i::BIGINT AS lo,
      CASE WHEN i % 13 > 0 THEN i + 2 END AS hi FROM range(900) t(i)`,
};

/** DuckDB's own count, by its own join. */
async function countOf(sql: string) {
  const views = Object.entries(TABLES).map(([name, rows]) => `${name} AS (${rows})`);
  return Number((await duckdb(`WITH ${views.join()} SELECT count(*) AS n FROM (${sql})`))[0]!.n);
}

beforeAll(async () => {
  mkdirSync(scratch('tmp'));
  const copies = Object.entries(TABLES).flatMap(([name, rows]) => {
    mkdirSync(scratch('lake', name), { recursive: true });
    return [0, 1, 2].map((part) => {
      const path = sqlText(scratch('lake', name, `${part}.parquet`));
      return `COPY (FROM (${rows}) QUALIFY row_number() OVER () % 3 = ${part}) TO ${path}`;
    });
  });
  await duckdb(copies.join(';'));
});
beforeEach(() => void vi.stubEnv('TMPDIR', scratch('tmp')));
afterEach(() => {
  vi.unstubAllEnvs();
  expect(readdirSync(scratch('tmp'))).toEqual([]);
});

const broadcasting = (side: string, sql: string) =>
  sql.replace('SELECT', `SELECT /*+ BROADCAST(${side}) */`);

describe('joins', () => {
  test('a tolerance join gives the counted rows, in the predicted partitions, with and without bins', async () => {
    const on = 'w.brand = o.brand AND w.line = o.line AND abs(w.size - o.size2) <= 2';
    const plain = `SELECT w.id, o.price FROM wanted w JOIN offers o ON ${on}`;
    const binned = `SELECT w.id, o.price
      FROM (SELECT *, explode(sequence(floor((size - 2) / 8), floor((size + 2) / 8))) AS bin FROM wanted) w
      JOIN offers o ON ${on} AND bin = floor(o.size2 / 8)`;
    const { before, after, profiles, timed } = await timingOf(lake, [plain, binned], PLAIN);
    const rows = await countOf(plain);
    for (const [at, measured] of [before, after].entries()) {
      const { left, join } = profiles[at]!;
      expect([measured.resultRows, join!.returnedRows]).toEqual([rows, rows]);
      expect(taskRows(measured)).toEqual(
        left.partitionRows.map((own, partition) => own + join!.right.partitionRows[partition]!),
      );
      expect(taskRows(measured, 'scan')).toHaveLength(join!.right.input.mapTasks.length);
    }
    expect(timed).toMatch(/before, a sort-merge join; .* every pair .* Not timed: /);
  });

  const BETWEEN = 'e.t BETWEEN s.lo AND s.hi';
  const joined = (how: string, on: string) => `SELECT * FROM events e ${how} JOIN spans s ON ${on}`;

  describe.each(['INNER', 'LEFT', 'RIGHT', 'FULL', 'SEMI', 'ANTI'])('%s', (how) => {
    test.each([undefined, 20_000])(
      'BETWEEN, merged and broadcast, in %s bytes',
      async (memoryBytes) => {
        const sql = joined(how, `e.k = s.k AND ${BETWEEN}`);
        const hinted = broadcasting(how === 'RIGHT' ? 'e' : 's', sql);
        const { before, after } = await timingOf(lake, [sql, hinted], { ...PLAIN, memoryBytes });
        const rows = await countOf(sql);
        expect([before.resultRows, after.resultRows]).toEqual([rows, rows]);
        expect(before.spilledBytes > 0).toBe(memoryBytes !== undefined);
        expect(after.shuffleBytes === 0).toBe(how !== 'FULL');
      },
    );

    test('with no key, whichever side is broadcast', async () => {
      const sql = joined(how, `${BETWEEN} AND e.name < s.label`);
      const texts: [string, string] = [broadcasting('e', sql), broadcasting('s', sql)];
      const { before, after, timed } = await timingOf(lake, texts, PLAIN);
      const rows = await countOf(sql);
      expect([before.resultRows, after.resultRows]).toEqual([rows, rows]);
      expect(timed).toContain('before, a nested-loop join; after, a nested-loop join.');
    });
  });

  test('a cartesian product has a task for each pair of map tasks', async () => {
    const sql = joined('INNER', BETWEEN);
    const { before } = await timingOf(lake, [sql, sql], PLAIN);
    expect(before.resultRows).toBe(await countOf(sql));
    expect([taskRows(before).length, before.shuffleBytes]).toEqual([9, 0]);
  });

  test('null-safe keys match their nulls', async () => {
    const sql = joined('LEFT', `e.k IS NOT DISTINCT FROM s.k AND ${BETWEEN}`);
    const { before, after } = await timingOf(lake, [sql, broadcasting('s', sql)], PLAIN);
    const rows = await countOf(sql);
    expect([before.resultRows, after.resultRows]).toEqual([rows, rows]);
  });

  test('NOT IN treats a null on either side as Spark does', async () => {
    const notIn = (column: string) =>
      `SELECT id FROM events WHERE t NOT IN (SELECT ${column} FROM spans)`;
    const { before, after } = await timingOf(lake, [notIn('lo'), notIn('hi')], PLAIN);
    expect([before.resultRows, after.resultRows]).toEqual([await countOf(notIn('lo')), 0]);
  });

  test('EXISTS under an OR keeps every row', async () => {
    const sql = `SELECT id FROM events e
      WHERE id < 5 OR EXISTS (SELECT 1 FROM spans s WHERE e.k = s.k AND ${BETWEEN})`;
    expect((await timingOf(lake, [sql, sql], PLAIN)).before.resultRows).toBe(3000);
  });

  test('a condition that the engine cannot evaluate gets a stand-in, and the text says so', async () => {
    const sql = joined('INNER', 'e.k = s.k AND instr(e.name, s.label) > 0');
    const { before, timed } = await timingOf(lake, [sql, sql], PLAIN);
    expect(timed).toContain("cannot evaluate the join's condition");
    expect(before.resultRows).toBeGreaterThan(0);
  });

  test('null keys are spread where Spark spreads them', async () => {
    const sql = 'SELECT * FROM events e LEFT JOIN spans s ON nullif(e.k, 0) = s.span';
    const spread = `SET spark.sql.shuffle.spreadNullJoinKeys.enabled = true; ${sql}`;
    const { before, after } = await timingOf(lake, [sql, spread], { ...PLAIN, spark: '4.3' });
    expect([before.resultRows, after.resultRows]).toEqual([3000, 3000]);
    expect(before.taskRows.max).toBeGreaterThan(900);
    expect(after.taskRows.max).toBeLessThan(450);
  });

  test('a setting makes AQE split the hot partition', async () => {
    const sql = 'SELECT * FROM events e JOIN wanted w ON e.k = w.id';
    const settings = Object.entries({
      'skewJoin.skewedPartitionThresholdInBytes': 100,
      'skewJoin.skewedPartitionFactor': 2,
      advisoryPartitionSizeInBytes: 100,
      'coalescePartitions.enabled': false,
    }).map(([name, value]) => `SET spark.sql.adaptive.${name} = ${value};`);
    const { before, after, timed } = await timingOf(lake, [sql, settings.join('\n') + sql], {
      conf: NO_BROADCAST,
      partitions: 16,
    });
    expect(timed).toContain('after, a sort-merge join split by AQE');
    expect(after.resultRows).toBe(await countOf(sql));
    expect(after.taskRows.max).toBeLessThan(before.taskRows.max / 2);
  });

  test('a side that is in place is not shuffled, and the join waits for its shuffle', async () => {
    const sql =
      'SELECT * FROM events e JOIN (SELECT k, max(hi) AS hi FROM spans GROUP BY k) s ON e.k = s.k';
    const { before } = await timingOf(lake, [sql, sql], PLAIN);
    expect(before.stages.map(({ wave, name }) => `${wave} ${name}`)).toEqual([
      '0 shuffle 1: route data',
      '1 shuffle 1: aggregate',
      '2 shuffle 2: route data',
      '3 shuffle 2: join',
    ]);
    expect(before.resultRows).toBe(await countOf(sql));
  });
});

describe('other shuffles', () => {
  test('a window runs by its key, or in one task', async () => {
    const over = (by: string) => `SELECT id, sum(t) OVER (${by} ORDER BY t + id DESC) FROM events`;
    const texts: [string, string] = [over(''), over('PARTITION BY upper(name), k')];
    const { before, after, profiles, timed } = await timingOf(lake, texts, PLAIN);
    expect(taskRows(before)).toEqual([3000]);
    expect(taskRows(after)).toEqual(profiles[1].left.partitionRows);
    expect(timed).toContain('its own functions did not run');
  });

  test('an aggregate sends the predicted partial rows, also by a nested key', async () => {
    const by = (key: string) =>
      `SELECT ${key}, count(*), sum(t) FILTER (WHERE id > 9), collect_list(name), stddev(t) FROM events GROUP BY 1`;
    const { before, after, profiles } = await timingOf(lake, [by('k'), by('tags')], PLAIN);
    expect(taskRows(before)).toEqual(profiles[0].left.partials!.partitionRows);
    expect(taskRows(after)).toEqual(profiles[1].left.partials!.partitionRows);
    expect([before.resultRows, after.resultRows]).toEqual([
      await countOf('SELECT DISTINCT k FROM events'),
      3,
    ]);
  });

  test('a distinct count is two shuffles, and a total is one task', async () => {
    const texts: [string, string] = [
      'SELECT name, count(DISTINCT k) FROM events GROUP BY name',
      'SELECT max(t) FROM events',
    ];
    const { before, after, timed } = await timingOf(lake, texts, PLAIN);
    expect([before.resultRows, after.resultRows, taskRows(after)]).toEqual([7, 1, [3]]);
    expect(timed).toContain('an aggregate (2 times); after, an aggregate in one task');
  });

  test('rows after an earlier shuffle are in the map tasks that the analysis has', async () => {
    const sql = `SELECT e.name, rank() OVER (PARTITION BY s.label ORDER BY e.id)
      FROM events e JOIN spans s ON e.k = s.span`;
    const { before, profiles } = await timingOf(lake, [sql, sql], { ...PLAIN, last: 1 });
    const byPartition = `SELECT 1 FROM events e JOIN spans s ON e.k = s.span`;
    expect(taskRows(before, 'scan')).toHaveLength(16);
    expect(before.resultRows).toBe(await countOf(byPartition));
    expect(taskRows(before)).toEqual(profiles[0].left.partitionRows);
  });

  test('a write encodes files whatever it is shuffled by, and a repartition does not', async () => {
    const write = (by: string) =>
      `CREATE TABLE out USING parquet PARTITIONED BY (name) AS SELECT * FROM events DISTRIBUTE BY ${by}`;
    const written = await timingOf(lake, [write('name'), write('name, id % 4')], PLAIN);
    expect(written.timed).toContain('before, a write; after, a write.');
    expect(taskRows(written.after)).toEqual(written.profiles[1].left.partitionRows);
    const sql = 'SELECT k FROM events DISTRIBUTE BY k';
    const { before, timed } = await timingOf(lake, [sql, sql], PLAIN);
    expect(timed).toContain('before, a repartition;');
    expect(before.resultRows).toBe(3000);
  });

  test("a UDF's column is left out, and empty inputs run", async () => {
    const sql = (where: string) =>
      `SELECT * FROM (SELECT k, my_udf(t) AS u FROM events WHERE ${where}) e LEFT JOIN spans s ON e.k = s.span`;
    const { before, after, timed } = await timingOf(
      lake,
      [sql('id >= 0'), sql('id % 2 > 1')],
      PLAIN,
    );
    expect([before.resultRows, after.resultRows]).toEqual([3000, 0]);
    expect(timed).toContain('left out of the rows');
  });
});

describe('limits', () => {
  const self = (how: string, on: string) => `SELECT a.price FROM offers a ${how} JOIN
    (SELECT price FROM offers UNION ALL SELECT price + 30000 FROM offers) b ON ${on}`;
  const reasonOf = async (sql: string, run = {}) =>
    (await timeTexts(lake, [sql, sql], { ...PLAIN, ...run })).result;

  test('over a billion pairs give a reason', async () => {
    expect(await reasonOf(self('INNER', 'a.price + b.price < 0'))).toEqual({
      reason: expect.stringContaining('1,800,000,000 pairs'),
    });
  });

  test('so does an anti join that turns out to compare as many', async () => {
    expect(await reasonOf(self('ANTI', 'a.price + b.price < 0'), { threads: 1 })).toEqual({
      reason: expect.stringContaining('more than 1,000,000,000 pairs'),
    });
  });

  test('a semi join stops at the first match', async () => {
    const result = await reasonOf(self('SEMI', 'a.price + b.price >= 0'), { threads: 1 });
    expect(result).toMatchObject({ before: { resultRows: 30000 } });
  });

  const SQL = 'SELECT k, count(*) FROM events WHERE id % 2 = 0 GROUP BY k';

  test('progress shows the warm-ups, and then runs in turns', async () => {
    const runs: string[] = [];
    const onProgress = (event: Progress) => {
      if (event.kind === 'run' && event.run > 0) runs.push(`${event.label} ${event.run}`);
    };
    const { before } = await timingOf(lake, [SQL, SQL], { runs: 2, onProgress });
    expect(runs).toEqual(['after 1', 'before 1', 'before 2', 'after 2']);
    expect(before.projectedMsByRun).toHaveLength(2);
  });

  test.each(['the rows of shuffle 1', 'aggregate'])(
    'an abort at "%s" leaves no file',
    async (label) => {
      const abort = new AbortController();
      const onProgress = (event: Progress) => {
        if ('label' in event && event.label === label) abort.abort(new Error('stopped'));
      };
      await expect(
        timeTexts(lake, [SQL, SQL], { signal: abort.signal, onProgress }),
      ).rejects.toThrow('stopped');
    },
  );
});
