// A key or a condition in SQL must give what the released flags give on a table that already has
// the result, which DuckDB computes here by its own functions.
import { beforeAll, expect, test } from 'vitest';
import { analyze, check, fix } from '../../dist/js/index.js';
import type { Analysis, AnalyzeOptions } from '../../src/index.js';
import { skewdoc } from '../support/cli.js';
import { duckdb, sqlText, writeParquet } from '../support/duckdb.js';
import { scratchFolder } from '../support/scratch.js';

const path = scratchFolder();
const [data, other] = [path('data.parquet'), path('other.parquet')];
const conf = { 'spark.sql.autoBroadcastJoinThreshold': '-1' };

beforeAll(async () => {
  await writeParquet(
    data,
    `SELECT *, lower(trim(typed)) AS clean, left(typed, 2) AS head, n % 3 AS rest, n AS "price (net)" FROM (
       SELECT (i % 50)::INT AS n, (i % 7)::INT AS m, {'city': 'c' || i % 9} AS place,
         CASE WHEN i % 2 = 0 THEN repeat(' ', (i % 5)::INT) || 'UA' WHEN i % 7 > 0 THEN 'C' || i % 300 END AS typed
       FROM range(6000) t(i))`,
  );
  await writeParquet(
    other,
    `SELECT 'C' || i AS code, 'c' || i AS small, (i % 100)::INT AS n, i::TEXT AS digits FROM range(300) t(i)`,
  );
});

async function counts(options: Partial<AnalyzeOptions>) {
  const { analyses, dataset } = await analyze({ data, conf, ...options });
  const [{ keys, partitions, severity, join, keyTypes }]: readonly Analysis[] = analyses;
  return {
    dataset,
    keys,
    partitions,
    severity,
    keyTypes,
    other: join?.other,
    output: join?.outputRows,
  };
}

test.each<[Partial<AnalyzeOptions>, Partial<AnalyzeOptions>]>([
  [{ key: 'lower(trim(typed))' }, { key: 'clean' }],
  [{ key: 'substr(typed, 1, 2), n % 3, place.city' }, { key: 'head,rest,place.city' }],
  [{ key: ['substr(typed, 1, 2)', 'price (net)'] }, { key: 'head,price (net)' }],
  [
    { key: 'n % 3', op: 'aggregate', where: 'm != 2' },
    { key: 'rest', op: 'aggregate', where: 'm != 2' },
  ],
  [
    { key: 'lower(trim(typed))', join: other, joinKey: 'lower(code)' },
    { key: 'clean', join: other, joinKey: 'small' },
  ],
  [
    { key: 'lower(trim(typed))', join: other, joinKey: 'small', how: 'left' },
    { key: 'clean', join: other, joinKey: 'small', how: 'left' },
  ],
  [
    { key: 'n % 3', join: other, joinKey: 'digits' },
    { key: 'rest', join: other, joinKey: 'digits' },
  ],
  [
    { key: 'n', join: other, where: 'n = 1 OR n = 2' },
    { key: 'n', join: other, where: 'n IN (1, 2)' },
  ],
])('%j counts as its column does', async (computed, stored) => {
  expect(await counts(computed)).toEqual(await counts(stored));
});

test.each([
  'n = 1 OR m = 2',
  'n > m',
  'n * 2 > 30',
  'n BETWEEN 3 AND 9 AND m = 1',
  'NOT n = 4',
  "typed LIKE 'C1%'",
  "lower(trim(typed)) = 'ua'",
])('--where %s keeps the rows that DuckDB keeps', async (where) => {
  const [{ rows }] = await duckdb(
    `SELECT count(*)::INT AS rows FROM ${sqlText(data)} WHERE ${where}`,
  );
  expect((await counts({ key: 'm', where })).keys.rows).toBe(rows);
});

test('a bare word that names a column is still a value', async () => {
  expect((await counts({ key: 'm', where: 'clean = head' })).keys.rows).toBe(0);
});

test('columns and plain comparisons load neither the parser nor DuckDB', async () => {
  const loadsSql = async (key: string) => {
    const args = ['analyze', data, '--key', key, '--where', 'n IN (1, 2) AND m > 0'];
    const { stderr } = await skewdoc(args, { env: { NODE_DEBUG: 'esm' } });
    return /sql-flags|@duckdb/.test(stderr);
  };
  expect([await loadsSql('price (net)'), await loadsSql('n + 1')]).toEqual([false, true]);
});

test('with no key, each candidate is counted on the rows that are kept', async () => {
  const { analyses } = await analyze({ data, where: 'n = 1 OR n = 2' });
  expect(analyses.length).toBeGreaterThan(1);
  expect(new Set(analyses.map(({ keys }) => keys.rows))).toEqual(new Set([240]));
});

test('check gates a computed key', async () => {
  const { violations } = await check({ data, key: 'lower(trim(typed))', maxShare: 0.4 });
  expect(violations).toMatchObject([{ key: ['lower(trim(typed))'], value: ['ua'], actual: 0.5 }]);
});

test.each<[Partial<AnalyzeOptions>, RegExp]>([
  [{ key: 'lower(typd)' }, /--key:1:7: .*Did you mean "typed"/],
  [{ key: 'my_udf(typed)' }, /my_udf/],
  [{ key: 'split(typed, "A")' }, /array<string>/],
  [{ key: 'sum(n)' }, /--key/],
  [{ key: 'm', where: 'n + 1' }, /no condition/],
  [{ key: 'm', where: 'n = = 1' }, /--where:1:5/],
])('%j is refused', async (options, message) => {
  await expect(analyze({ data, ...options })).rejects.toThrow(message);
});

test('nothing runs or prints code for another job', async () => {
  const key = 'lower(trim(typed))';
  await expect(fix({ data, key })).rejects.toThrow(/skewdoc fix does not take/);
  for (const command of [
    ['analyze', data, '--engine', 'spark', '--where', 'n = 1 OR m = 2'],
    ['fix', data, '--key', key, '--emit', 'pyspark'],
    ['fix', data, '--key', 'clean', '--where', 'n > m', '--emit', 'sql'],

    ['job', data, '--key', 'clean', '--where', 'n = 1 OR m = 2'],
  ])
    expect(await skewdoc(command)).toMatchObject({ code: 2, stdout: '' });
  const page = (name: string) => skewdoc(['analyze', data, '--key', name, '--format', 'markdown']);
  expect((await page('clean')).stdout).toMatch(/pyspark/);
  expect((await page(key)).stdout).not.toMatch(/pyspark|skewdoc fix/);
});
