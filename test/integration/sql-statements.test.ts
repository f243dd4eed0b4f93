// Spark judges which statements are valid, and the names and types of their columns.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, it, onTestFinished } from 'vitest';
import { QueryError } from '../../src/query/span.js';
import { sqlTypeName } from '../../src/query/sql-type.js';
import { outputOf } from '../../src/query/walk.js';
import { STATEMENTS } from '../query/sql/statements.js';
import { resolved, SCHEMAS } from '../query/sql/tables.js';
import { runPythonFile } from './support/spark.js';

type Columns = string[][] | null;

const JUDGE = fileURLToPath(new URL('support/judge_statements.py', import.meta.url));
const TYPE_NAMES: Record<string, string> = { byte: 'tinyint', short: 'smallint', long: 'bigint' };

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
  // Databricks takes a path on a string, and Spark only on a variant.
  "select j:a.b p, j:['c'][0]::string q from n",
];

function ourColumns(statement: string): Columns {
  try {
    return outputOf(resolved(statement)).map(({ name, type }) => [
      name,
      sqlTypeName(type).replace(/\b(byte|short|long)\b/g, (word) => TYPE_NAMES[word]!),
    ]);
  } catch (error) {
    if (error instanceof QueryError) return null;
    throw error;
  }
}

it('accepts, refuses, names and types as Spark does', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'skewdoc-statements-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const request = join(folder, 'request.json');
  writeFileSync(request, JSON.stringify({ schemas: SCHEMAS, statements: STATEMENTS }));
  const answers = JSON.parse(await runPythonFile('spark4', JUDGE, [request])) as Columns[];

  STATEMENTS.forEach((statement, at) => {
    const ours = expect.soft(ourColumns(statement), statement);
    if (DIFFERENCES.includes(statement)) ours.not.toEqual(answers[at]);
    else ours.toEqual(answers[at]);
  });
});
