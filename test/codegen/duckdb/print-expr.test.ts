import { DuckDBInstance } from '@duckdb/node-api';
import { afterAll, describe, expect, it } from 'vitest';
import { registerSparkFunctions } from '../../../src/backends/duckdb/functions/register.js';
import { failureCause } from '../../../src/codegen/duckdb/failure.js';
import { exprsOf, listParts } from '../../../src/query/walk.js';
import { hashBytes, hashLong } from '../../../src/spark/hash.js';
import type { Field } from '../../../src/spark/types.js';
import { dialectFor } from '../../query/differential/compare.js';
import { exprSql, relationSql, resolveCase } from '../../query/differential/printed-case.js';

const FIELDS: Field[] = [
  { name: 'n', type: { kind: 'long' } },
  { name: 's', type: { kind: 'string' } },
  { name: 'price', type: { kind: 'decimal', precision: 15, scale: 2 } },
  { name: 'day', type: { kind: 'date' } },
];
const [ANSI, LEGACY] = [dialectFor('4.3 with ANSI'), dialectFor('3.5')];

const instance = await DuckDBInstance.create(':memory:', { max_expression_depth: '100000' });
const connection = await instance.connect();
await registerSparkFunctions(connection);
await connection.run(`CREATE TABLE t AS SELECT n, repeat('é', n % 40) || n AS s,
  CAST(n AS DECIMAL(15,2)) AS price, DATE '1994-01-01' + CAST(n AS INTEGER) AS day FROM range(5000) r(n)`);
afterAll(() => {
  connection.closeSync();
  instance.closeSync();
});

async function values(text: string, dialect = ANSI, inputs = 't'): Promise<unknown[]> {
  const sql = relationSql(resolveCase(text, FIELDS, dialect), inputs, dialect);
  return (await connection.runAndReadAll(sql)).getRows().map(([value]) => value);
}

const SEVEN = '(FROM t WHERE n = 7)';

describe('nested calls', () => {
  it.each([
    ['pmod(_, n + 1)', 7n],
    ['nullif(_, 0)', 7n],
    ['bigint(string(_))', 7n],
    ['bigint(_ / (n - 6))', 7n],
    ['(n * n) div (_)', 7n],
    ['bigint(abs(n - 7) + (_) / 1)', 7n],
    ['if(n > 0 and (n < 0 or 1 / _ > 0), n, 0)', 7n],
  ])('run 30 deep: %s', async (shape, expected) => {
    const text = Array.from({ length: 30 }).reduce<string>(
      (inner) => shape.replace('_', inner),
      'n',
    );
    for (const dialect of [ANSI, LEGACY])
      expect(await values(text, dialect, SEVEN)).toEqual([expected]);
  });

  it('take a long sum and a long list of tests', async () => {
    const terms = Array.from({ length: 100 }, (_, at) => at);
    expect(await values(terms.map(() => 'n').join(' + '), LEGACY, SEVEN)).toEqual([700n]);
    expect(await values(terms.map((at) => `${at} / n = 3`).join(' or '), ANSI, SEVEN)).toEqual([
      true,
    ]);
  });

  it('draw a random value once, however often its SQL is needed', async () => {
    expect(new Set(await values('nullif(int(rand() * 2), 0)'))).toEqual(new Set([1, null]));
  });
});

it.each([ANSI, LEGACY])('leaves plain tests for DuckDB to push into its scan', async (dialect) => {
  const text =
    "day < date'1994-01-01' + interval 1 year and price between 0.06 - 0.01 and 24 and 9 / n > 1";
  const [condition] = exprsOf(resolveCase(text, FIELDS, dialect));
  const columns = listParts(condition!).filter((part) => part.kind === 'attribute');
  const inputs = [...new Set(columns.map(({ name, id }) => `${name} AS c${id}`))].join(', ');
  const sql = `EXPLAIN (FORMAT json) FROM (SELECT ${inputs} FROM t) WHERE ${exprSql(condition!, dialect)}`;
  const plan = String((await connection.runAndReadAll(sql)).getRows()[0]![1]);
  expect(plan).toMatch(/"Filters"[^}]*day"?<'1995-01-01'/);
  expect(plan).toMatch(/"Filters"[^}]*price>=0.05/);
});

it('keeps the text of a literal as text', async () => {
  const text = "$0 $* ') || error('x'); -- \"c1\" lambda v1:";
  const literal = `'${text.replaceAll("'", "\\'")}'`;
  expect(await values(`nullif(coalesce(${literal}, s), string(1 / n))`, ANSI, SEVEN)).toEqual([
    text,
  ]);
});

it('hashes every row of many vectors', async () => {
  const expected = Array.from({ length: 5000 }, (_, n) => {
    const bytes = Buffer.from(`${'é'.repeat(n % 40)}${n}`);
    return hashBytes(bytes, 0, bytes.length, hashLong(n, 0, 42));
  });
  expect(await values('hash(n, s)')).toEqual(expected);
  expect(await values('hash(struct(n, array(null, s)))')).toEqual(expected);
});

it.each([
  ['1 / (n - 7)', 'division by zero'],
  ['n * 9223372036854775807', 'arithmetic overflow'],
  ['int(s)', 'a value cannot be cast to int: ééééééé7'],
])('says why Spark would fail on %s', async (text, cause) => {
  expect(await values(text, ANSI, SEVEN).catch(failureCause)).toBe(cause);
});

it('does not blame Spark for an error of another kind', async () => {
  expect(await connection.run('FROM missing').catch(failureCause)).toBeNull();
});
