// The engine and DuckDB each evaluate a condition on every pair of two tables of awkward values.
import { mkdirSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { writeParquet } from '../../support/duckdb.js';
import { scratchFolder } from '../../support/scratch.js';
import { timingOf } from './timing.js';

const scratch = scratchFolder();

const drawn = (salt: number, type: string, values: string) =>
  `list_extract([${values}, NULL]::${type}[], 1 + (hash(n, ${salt}) % ${values.split(',').length + 1})::INT)`;
const ROWS = `SELECT
  ${drawn(1, 'INT', '0, 1, -3, 7, 40, 2147483647, -2147483648')} AS i,
  ${drawn(2, 'BIGINT', '0, 2, -7, 9007199254740992, 9007199254740993, 9223372036854775807')} AS l,
  ${drawn(3, 'DOUBLE', "'0', '-0.0', '1.5', '-2.25', 'NaN', 'Infinity', '7'")} AS d,
  ${drawn(4, 'FLOAT', "'0.1', '0.2', '0.3', 'NaN'")} AS f,
  ${drawn(5, 'DECIMAL(10,2)', '0, 1.25, -1.25, 7, 99.99')} AS m,
  ${drawn(6, 'DECIMAL(30,4)', '0, 1.25, -0.0001, 12345678901234567890.5')} AS w,
  ${drawn(7, 'VARCHAR', "'', 'a', 'ab', 'é', 'abcdefghijklmnop'")} AS s,
  ${drawn(8, 'DATE', "'2024-01-01', '2024-01-03', '1969-12-31', '9999-12-31'")} AS day,
  ${drawn(9, 'TIMESTAMPTZ', "'2024-01-01 00:00:00Z', '2024-01-01 00:04:59.5Z', '1969-12-31 23:59:59.5Z', '9999-12-31 00:00:00Z'")} AS ts,
  ${drawn(10, 'SMALLINT', '1, 32767, -5')} AS h
  FROM range(90) t(n)`;

beforeAll(async () => {
  mkdirSync(scratch('lake'));
  await writeParquet(scratch('lake', 'things.parquet'), ROWS);
});

test.each<[string, string]>([
  ['abs(a.i - b.i) <= 4 OR a.i * b.i < -5', 'a.l < b.l AND a.l + b.l > 0 OR a.h + b.h < a.h'],
  ['a.i < b.l OR a.i % b.i = 1 OR pmod(a.l, b.l) = 2', 'a.l div b.i > 1 OR a.i / b.i < -1'],
  ['a.d <= b.d AND NOT a.d - b.d = 0', 'a.f + b.f >= b.d OR a.f > b.f'],
  ['sqrt(pow(a.d - b.d, 2)) < 3', 'floor(a.d * b.d) = -4 OR ceil(a.i / b.d) > a.l'],
  ['abs(a.m - b.m) <= 2.5 AND a.m * b.m > b.i', 'a.m / b.m > 0.999 OR a.w - b.m < -1.25'],
  ['a.w >= b.m AND a.w <> b.w', 'a.m + b.i > b.d OR CAST(a.l - b.l AS INT) = 1'],
  ['a.s < b.s AND upper(a.s) <> b.s', 'a.s <=> b.s OR a.i IN (b.i, b.h, 40)'],
  ['datediff(a.day, b.day) BETWEEN 0 AND 2', "a.day - b.day > INTERVAL '1' DAY OR a.day < b.ts"],
  [
    "abs(a.ts - b.ts) < INTERVAL '5' MINUTE",
    'unix_seconds(greatest(a.ts, b.ts)) = CAST(least(a.ts, b.ts) AS BIGINT) + 299',
  ],
  [
    'coalesce(a.i, b.i, 0) > 0 AND (a.l - b.l) IS NULL',
    'CASE WHEN a.i > b.i THEN a.d WHEN a.s < b.s THEN b.d END > 1 OR NOT (a.i < b.h AND a.d > b.d)',
  ],
])('%s; %s', async (first, second) => {
  const on = (condition: string) =>
    `SELECT /*+ BROADCAST(b) */ 1 FROM things a JOIN things b ON ${condition}`;
  const { before, after, profiles, timed } = await timingOf(
    scratch('lake'),
    [on(first), on(second)],
    { conf: { 'spark.sql.ansi.enabled': 'false' }, threads: 1 },
  );
  const counted = profiles.map(({ join }) => join!.returnedRows!);
  expect(timed).not.toContain('cannot evaluate');
  expect(Math.min(...counted)).toBeGreaterThan(0);
  expect([before.resultRows, after.resultRows]).toEqual(counted);
});
