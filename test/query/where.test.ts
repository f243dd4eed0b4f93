import { beforeAll, expect, test } from 'vitest';
import { analyze } from '../../src/index.js';
import { duckdb, sqlText, writeParquet } from '../support/duckdb.js';
import { scratchFolder } from '../support/scratch.js';

const data = scratchFolder()('rows.parquet');

beforeAll(() =>
  writeParquet(
    data,
    `SELECT i % 7 AS k, nullif(i % 10, 3)::INT AS n, ['it''s', 'a b', 'x,y', NULL][1 + i % 4] AS "the name",
       DATE '2024-01-01' + (i % 50)::INT AS day, (i / 4)::DECIMAL(9, 2) AS price,
       TIMESTAMP '2024-01-01' + INTERVAL (i) HOUR AS seen FROM range(1000) t(i)`,
  ),
);

test.each([
  'n = 4',
  'n!=4',
  'n <> 4',
  'N >= 8',
  'n < 2 AND k > 3',
  'n IN (1, 2,9)',
  'n NOT IN (1, 2)',
  'n IS NULL',
  'n is not null',
  "`the name` = 'it''s'",
  "`the name` IN ('a b', 'x,y')",
  "day <= DATE '2024-01-10'",
  'price > 100.25',
  'price >= 100.251',
  'price < 100.249',
  'n > 4.5',
  'n <= 4.5',
  'n < 4.2',
  'n > -0.5',
  'n < 5.0',
  "seen < '2024-01-02 12:00:00'",
])('%s keeps the rows that DuckDB keeps', async (where) => {
  const [expected] = await duckdb(
    `SELECT count(*)::INT AS rows FROM ${sqlText(data)} WHERE ${where.replaceAll('`', '"')}`,
  );
  expect((await analyze({ data, key: 'k', where })).analyses[0].keys.rows).toBe(expected.rows);
});

test.each([
  ['n = null', /IS NULL/],
  ['n = abc', /type int, and "abc"/],
  ['prise > 1', /Did you mean "price"/],
])('%s is refused', async (where, message) => {
  await expect(analyze({ data, key: 'k', where })).rejects.toThrow(message);
});
