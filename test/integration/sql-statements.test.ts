// Spark judges which statements are valid, the names and types of their columns, and their rows.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { analyzeQuery } from '../../src/index.js';
import { QueryError } from '../../src/query/span.js';
import { sqlTypeName } from '../../src/query/sql-type.js';
import { outputOf } from '../../src/query/walk.js';
import { STATEMENTS } from '../query/sql/statements.js';
import { resolved, SCHEMAS } from '../query/sql/tables.js';
import { runPythonFile } from './support/spark.js';

type Answer = { columns: string[][]; rows: string[] | null } | null;

const JUDGE = fileURLToPath(new URL('support/judge_statements.py', import.meta.url));
const TYPE_NAMES: Record<string, string> = { byte: 'tinyint', short: 'smallint', long: 'bigint' };
const nested = (id: number, array: string, map: string) =>
  `(${id}, array(${array}), map(${map}), (${id}, ('x', 2)), array((${id}, 'y')), '{"a":{"b":1},"c":[5]}')`;
const ROWS: Record<string, string> = {
  t: `(1, 1, 'a', 1.5, 1.25, '2024-01-01', '2024-01-01', true), (2, 1, 'b', 2.5, 2.5, '2024-01-02', '2024-01-02', false),
    (3, 2, 'Ab', null, 3, '2024-01-05', '2024-01-05', null), (4, null, null, 0.5, null, null, null, true),
    (5, 3, 'a', 1, 1, '2024-02-29', '2024-02-29', true)`,
  u: "(1, 1, 'p', 1), (2, 2, 'q', 2), (7, 2, 'r', 4), (8, null, null, null)",
  n: [nested(1, '1, 2', "'a', 1"), nested(2, '', ''), nested(3, 'null', "'a', 2, 'b', 3")].join(),
};

/** Where skewdoc means to differ. */
const DIFFERENCES = [
  // Almost surely mistakes, though Spark finds a reading.
  'select id from t where',
  'select *',
  'select /*+ repartition_by_range(2) */ id from t',
  // Spark 4.3 refuses these, though each has one meaning.
  'select k, sum(id) a from t group by k qualify rank() over (order by sum(id)) = 1',
  'select id from t qualify id > 1',
  'select distinct lower(s) a from t order by lower(s)',
  'select id, e from n, lateral (select explode(a) e where id < 3) z',
  // Databricks takes a path on a string, and Spark only on a variant.
  "select j:a.b p, j:['c'][0]::string q from n",
];
const UNANALYSED = /recursive z \(p\)/;

const folder = mkdtempSync(join(tmpdir(), 'skewdoc-statements-'));
const lake = join(folder, 'lake');
let answers: Answer[];

beforeAll(async () => {
  const tables = Object.entries(SCHEMAS).map(([name, schema]) => [
    name,
    `select r.* from (select cast(struct(*) as struct<${schema}>) r from values ${ROWS[name]})`,
  ]);
  const request = join(folder, 'request.json');
  writeFileSync(
    request,
    JSON.stringify({ lake, tables: Object.fromEntries(tables), statements: STATEMENTS }),
  );
  answers = JSON.parse(await runPythonFile('spark4', JUDGE, [request])) as Answer[];
});
afterAll(() => rmSync(folder, { recursive: true }));

function ourColumns(statement: string) {
  try {
    return outputOf(resolved(statement)).map(({ name, type }) => [
      name,
      sqlTypeName(type).replace(/\b(byte|short|long)\b/g, (word) => TYPE_NAMES[word]!),
    ]);
  } catch (error) {
    if (error instanceof QueryError) return undefined;
    throw error;
  }
}

it('accepts, refuses, names and types as Spark does', () => {
  STATEMENTS.forEach((statement, at) => {
    const ours = expect.soft(ourColumns(statement), statement);
    if (DIFFERENCES.includes(statement)) ours.not.toEqual(answers[at]?.columns);
    else ours.toEqual(answers[at]?.columns);
  });
});

/** Each row becomes a key of a last shuffle. The range keeps a constant row from being folded away. */
async function ourRows(statement: string, width: number) {
  const names = Array.from({ length: width }, (_, at) => `c${at}`);
  const query = join(folder, 'rows.sql');
  writeFileSync(
    query,
    `select * from (${statement}\n) q(${names}), range(1)\ndistribute by string(struct(q.*)), id`,
  );
  const { shuffles } = await analyzeQuery({ query, tables: lake, top: 100, threads: 1 });
  const keys = shuffles.find(({ at }) => at?.line === 3)?.keys.top ?? [];
  return keys.flatMap(({ value, rows }) => Array<string | null | undefined>(rows).fill(value[0]));
}

it("gives Spark's rows", async () => {
  const runnable = STATEMENTS.map((statement, at) => ({ statement, ...answers[at] })).filter(
    ({ statement, rows }) =>
      rows && !DIFFERENCES.includes(statement) && !UNANALYSED.test(statement),
  );
  expect(runnable.length).toBeGreaterThan(STATEMENTS.length / 2);
  for (const { statement, columns, rows } of runnable)
    expect
      .soft((await ourRows(statement, columns!.length)).sort(), statement)
      .toEqual(rows!.sort());
});
