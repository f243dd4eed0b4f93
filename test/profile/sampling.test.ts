import { linkSync, writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, it } from 'vitest';
import { openDataset } from '../../src/data/open.js';
import { listSlices } from '../../src/profile/inspection/peek.js';
import { planSample } from '../../src/profile/sampling/sample-plan.js';
import { maximum, sum } from '../../src/spark/statistics.js';
import { writeParquet } from '../support/duckdb.js';
import { scratchFolder } from '../support/scratch.js';
import { exactly, holds, profileKey, profileKeys, widthOf } from './support.js';

const at = scratchFolder();
const ROWS = 200_000;
const SEEDS = 10;
/** A key with 15% of the rows, one with 3%, and 2,000 that share the rest. */
const keyOf = (draw: string) =>
  `CASE WHEN ${draw} < 3000 THEN -1 WHEN ${draw} >= 85000 THEN 9999 ELSE ${draw} // 41 END::int`;
const ORDERS = ['shuffled', 'sorted', 'clustered'];
const path = at('orders.parquet');

beforeAll(() =>
  writeParquet(
    path,
    `SELECT ${keyOf('hash(i) % 100000')} AS shuffled, ${keyOf('i // 2')} AS sorted,
      ${keyOf('hash(i // 500) % 100000')} AS clustered, (hash(i) % 150)::int AS even,
      i AS id, nullif(i % 10, 0) AS tenth, i // 102400 AS half FROM range(${ROWS}) t(i)`,
    'ROW_GROUP_SIZE 20480',
  ),
);

it('covers the truth at least 9 times in 10, however the rows are ordered', async () => {
  const truths = (await profileKeys(path, ORDERS)).map(({ left }) => left);
  const covered = ORDERS.map(() => ({ hottest: 0, largest: 0, distinct: 0 }));
  for (let seed = 0; seed < SEEDS; seed++) {
    (await profileKeys(path, ORDERS, { fraction: 0.05, seed })).forEach(({ left }, order) => {
      const truth = truths[order]!;
      const { value, rows } = left.top[0]!;
      const truly = truth.top.find((key) => key.value[0] === value[0])!.rows.value;
      expect(value).toEqual(['9999']);
      expect(widthOf(rows)).toBeLessThan((ORDERS[order] === 'clustered' ? 0.45 : 0.15) * ROWS);
      covered[order]!.hottest += Number(holds(rows, truly));
      covered[order]!.largest += Number(
        holds(left.largestPartitionRows, maximum(truth.partitionRows)),
      );
      covered[order]!.distinct += Number(holds(left.distinct, truth.distinct.value));
    });
  }
  const short = covered.filter((counts) => Math.min(...Object.values(counts)) < 0.9 * SEEDS);
  expect(short, JSON.stringify(covered)).toEqual([]);
});

describe('a tenth of the rows', () => {
  const sampled = async (key: string) => (await profileKey(path, key, { fraction: 0.1 })).left;

  it('scales distinct keys by how often they repeat, not by the fraction', async () => {
    expect((await sampled('even')).distinct.value).toBe(150);
    expect((await sampled('shuffled')).distinct.value / 2002).toBeCloseTo(1, 1);
    const unique = await sampled('id');
    expect(unique.distinct.value / ROWS).toBeCloseTo(1, 1);
    expect(unique.top).toEqual([]);
  });

  it.each(ORDERS)('bounds the partial results of an aggregate over %s keys', async (key) => {
    const cluster = { conf: { 'spark.sql.files.maxPartitionBytes': '256k' } };
    const job = { operation: 'aggregate', cluster } as const;
    const truth = (await profileKey(path, key, job)).left;
    const { partials } = (await profileKey(path, key, { ...job, fraction: 0.1 })).left;
    expect(truth.input.mapTasks.length).toBeGreaterThan(3);
    expect(holds(partials!.largest, truth.partials!.largest.value)).toBe(true);
  });

  it('takes row and null counts from the footers', async () => {
    const { rows, nullRows, top, fraction, partitionRows } = await sampled('tenth');
    expect([rows, nullRows]).toEqual([exactly(ROWS), exactly(ROWS / 10)]);
    expect(top.find(({ value }) => value[0] === null)!.rows).toEqual(exactly(ROWS / 10));
    expect(fraction).toBeCloseTo(0.1);
    expect(sum(partitionRows) / ROWS).toBeCloseTo(1, 1);
  });

  it("does not take the footer's nulls for those that a cast makes", async () => {
    const query = `SELECT ['1', 'x'][1 + i % 2] AS k FROM range(6400) t(i)`;
    const text = await writeParquet(at('cast.parquet'), query);
    const { top } = (await profileKey(text, 'k', { fraction: 0.1, keyTypes: [{ kind: 'int' }] }))
      .left;
    expect(top.find(({ value }) => value[0] === null)!.rows.value).toBe(3200);
  });

  it('counts row groups of one value exactly', async () => {
    const { top } = await sampled('half');
    expect(top.map(({ rows }) => rows)).toEqual([exactly(102_400), exactly(97_600)]);
  });

  it('works on one small row group, and on a filter', async () => {
    const small = await writeParquet(
      at('small.parquet'),
      'SELECT i % 2 AS k FROM range(6400) t(i)',
    );
    const { left } = await profileKey(small, 'k', { fraction: 0.1, where: [['k', '=', '1']] });
    expect([left.fraction, left.rows.value, left.top[0]!.rows.value]).toEqual([0.1, 3200, 3200]);
  });

  it('takes whole blocks of text, whose rows are unknown', async () => {
    for (let part = 0; part < 60; part++) {
      writeFileSync(at(`text-${part}.csv`), `k\n${'a\nb\nb\n'.repeat(100 + part)}`);
    }
    const { left } = await profileKey(at('text-*.csv'), 'k', { fraction: 0.1 });
    const truth = 3 * (60 * 100 + (59 * 60) / 2);
    expect(left.fraction).toBeLessThan(0.3);
    expect(holds(left.rows, truth)).toBe(true);
    expect(holds(left.top[0]!.rows, (2 * truth) / 3)).toBe(true);
  });

  it('reads one window in each stretch of the table', async () => {
    const slices = listSlices(await openDataset([path], {}, { threads: 1 }));
    planSample(slices, 0.1, 7)!.windows.forEach((window, stratum) => {
      for (const { block, window: rows } of window.slices) {
        expect(Math.floor((block.index * 20_480 + rows!.from) / (ROWS / 64))).toBe(stratum);
      }
    });
  });
});

it('samples a large table unasked, and reads more until the matter is settled', async () => {
  const query = 'SELECT (i // 1000 % 4)::tinyint AS k FROM range(1000000) t(i)';
  await writeParquet(at('large-0.parquet'), query);
  for (let copy = 1; copy < 51; copy++)
    linkSync(at('large-0.parquet'), at(`large-${copy}.parquet`));
  const fractions: number[] = [];
  const { left } = await profileKey(at('large-*.parquet'), 'k', {
    fraction: null,
    isSettled: (profile) => fractions.push(profile.left.fraction) < 0,
  });
  expect(fractions.map((fraction) => fraction.toFixed(2))).toEqual(['0.08']);
  expect(left.top[0]!.rows).toEqual(exactly(12_750_000));
});
