import { beforeAll, expect, it } from 'vitest';
import { JOIN_TYPES, type JoinType } from '../../src/contract/terms.js';
import { maximum, sum } from '../../src/spark/statistics.js';
import { duckdb, sqlText, writeParquet } from '../support/duckdb.js';
import { scratchFolder } from '../support/scratch.js';
import { exactly, holds, profileKey, widthOf } from './support.js';

const at = scratchFolder();
const TABLES = {
  left: 'SELECT nullif(i % 40 * (i % 3), 5) AS k FROM range(900) t(i)',
  right: 'SELECT nullif(20 + i % 90, 21) AS k FROM range(200) t(i)',
  facts:
    'SELECT CASE WHEN i % 5 = 0 THEN 7 ELSE hash(i) % 250000 END::long AS k FROM range(500000) t(i)',
  ids: 'SELECT i AS k FROM range(250000) t(i)',
  shifted: 'SELECT CASE WHEN i % 100 = 0 THEN -1 ELSE 100000 + i END AS k FROM range(300000) t(i)',
  twin: 'SELECT CASE WHEN i % 100 = 1 THEN -1 ELSE i END AS k FROM range(300000) t(i)',
};
type Table = keyof typeof TABLES;
const path = (table: string) => at(`${table}.parquet`);

beforeAll(async () => {
  for (const [table, query] of Object.entries(TABLES)) await writeParquet(path(table), query);
});

async function joined(left: Table, how: JoinType, right: Table, fraction = 1) {
  const [a, b] = [left, right].map((table) => sqlText(path(table)));
  const [{ n }] = await duckdb(`SELECT count(*)::int n FROM ${a} a ${how} JOIN ${b} b USING (k)`);
  const profile = await profileKey(path(left), 'k', { join: { path: path(right), how }, fraction });
  return { ...profile.join!, left: profile.left, truth: n as number };
}

it.each(JOIN_TYPES)('counts a small %s join exactly', async (how) => {
  const { outputRows, partitionOutputRows, keys, truth, left } = await joined('left', how, 'right');
  expect(outputRows).toEqual(exactly(truth));
  expect(sum(partitionOutputRows)).toBe(truth);
  expect(sum(keys.map((key) => key.outputRows.value))).toBe(truth);
  const dropped = ['inner', 'right', 'semi'].includes(how) ? left.nullRows.value : 0;
  expect(sum(left.partitionRows)).toBe(900 - dropped);
});

it.each([
  ['facts', 'full', 'right'],
  ['right', 'inner', 'facts'],
] as const)('is exact when one side has few keys: %s %s %s', async (left, how, right) => {
  const { outputRows, truth } = await joined(left, how, right);
  expect(outputRows).toEqual(exactly(truth));
});

it('sees that each row of a foreign key makes one row against unique ids', async () => {
  const { outputRows, partitionOutputRows, left } = await joined('facts', 'inner', 'ids');
  expect(outputRows.value).toBe(500_000);
  expect(widthOf(outputRows)).toBeLessThan(500);
  expect(partitionOutputRows).toEqual(left.partitionRows);
});

it('bounds a full join that half matches', async () => {
  const { outputRows, truth } = await joined('facts', 'full', 'shifted');
  expect(holds(outputRows, truth)).toBe(true);
  expect(widthOf(outputRows)).toBeLessThan(0.05 * truth);
});

it('finds the key with 3,000 rows on each side among even ones', async () => {
  const { keys, partitionOutputRows, outputRows, truth } = await joined('twin', 'inner', 'shifted');
  expect(keys[0]).toMatchObject({ value: ['-1'], outputRows: exactly(9_000_000) });
  expect(maximum(partitionOutputRows)).toBeGreaterThan(9_000_000);
  expect(holds(outputRows, truth)).toBe(true);
});

it('bounds the join of a sample, which misses some matches', async () => {
  const { outputRows, truth, left } = await joined('facts', 'right', 'ids', 0.1);
  expect(left.fraction).toBeCloseTo(0.1);
  expect(holds(outputRows, truth)).toBe(true);
  expect(Math.abs(outputRows.value / truth - 1)).toBeLessThan(0.1);
});

it.each(['inner', 'left'] as const)('bounds a join sampled on both sides: %s', async (how) => {
  const { outputRows, keys, truth, left, right } = await joined('twin', how, 'twin', 0.1);
  expect([left.fraction, right.fraction].map((part) => part.toFixed(1))).toEqual(['0.1', '0.1']);
  expect(keys[0].value).toEqual(['-1']);
  expect(holds(outputRows, truth)).toBe(true);
});

it('bounds the matches of unique ids that two samples rarely share', async () => {
  const unique = await writeParquet(path('copy'), `FROM ${sqlText(path('ids'))} ORDER BY hash(k)`);
  const job = { join: { path: unique, how: 'inner' }, fraction: 0.1 } as const;
  const { outputRows } = (await profileKey(path('ids'), 'k', job)).join!;
  expect(holds(outputRows, 250_000)).toBe(true);
});
