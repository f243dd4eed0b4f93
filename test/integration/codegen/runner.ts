// Hands cases to run_cases.py, which runs emitted code beside the plain operation.
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import type { Language } from '../../../src/codegen/emit.js';
import { typeName } from '../../../src/spark/types.js';
import { environmentBin } from '../support/python.js';
import { runPythonFile } from '../support/spark.js';
import { SHOP } from './command-cases.js';
import { fieldsOf, TABLES, type Table } from './tables.js';

export const LANGUAGES = ['pyspark', 'scala', 'sql'] as const;
export const VERSIONS = { spark4: { major: 4, minor: 3 }, spark3: { major: 3, minor: 5 } };
export const ENVIRONMENTS = ['spark4', 'spark3'] as const;
const RUNNER = fileURLToPath(new URL('run_cases.py', import.meta.url));

interface Seen {
  schema: [string, string][];
  settings: object;
  exchanges: string[];
  busiest: number;
  bytes: number;
  folders?: string[];
}

export interface Outcome {
  error?: string;
  schema: Seen['schema'];
  rows: number;
  differences: string[];
  languages: Record<Language, Seen>;
}

function tableSpec(table: Table) {
  const fields = fieldsOf(table);
  const types = fields.map(({ type }) => typeName(type));
  return {
    rows: table.rows,
    names: fields.map(({ name }) => name),
    expressions: table.columns.map(([, , sql], at) => `CAST(${sql} AS ${types[at]})`),
  };
}

/** A case in which only the result is looked at. */
export const RESULT_ONLY = {
  measure: false,
  writes: false,
  groupsBy: null,
  session: { 'spark.sql.shuffle.partitions': '8' },
  settings: [],
};

/** `job` is a file to write the cases to. */
export async function runCases(environment: keyof typeof VERSIONS, cases: object[], job: string) {
  const generated = Object.entries(TABLES).map(([name, table]) => [name, tableSpec(table)]);
  const tables = { ...Object.fromEntries(generated), ...SHOP };
  writeFileSync(job, JSON.stringify({ tables, cases }));
  return JSON.parse(await runPythonFile(environment, RUNNER, [job])) as Record<string, Outcome>;
}

export function expectPlainResult(outcome: Outcome, languages: readonly Language[] = LANGUAGES) {
  expect(outcome.error).toBeUndefined();
  expect(outcome.rows).toBeGreaterThan(0);
  for (const language of languages) {
    expect(outcome.languages[language].schema, language).toEqual(outcome.schema);
  }
  expect(outcome.differences).toEqual([]);
}

export function expectCleanPython(modules: readonly string[], folder: string) {
  mkdirSync(folder);
  modules.forEach((source, at) => writeFileSync(join(folder, `fix${at}.py`), source));
  const run = (tool: string, ...args: string[]) =>
    execFileSync(join(environmentBin('tools'), tool), args, { cwd: folder, encoding: 'utf8' });
  const python = join(environmentBin('spark4'), 'python');
  expect(run('ruff', 'check', '--isolated', '--select', 'F,W,I,ANN', '.')).toContain('passed');
  expect(run('mypy', '--strict', '--python-executable', python, '.')).toContain('Success');
}
