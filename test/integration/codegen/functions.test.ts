import { beforeAll, describe, expect, test } from 'vitest';
import type { Language } from '../../../src/codegen/emit.js';
import { DEFAULT_CLUSTER } from '../../../src/spark/cluster.js';
import { scratchFolder } from '../../support/scratch.js';
import { CLASHING_CASE, FUNCTION_CASES, SHAPE_CASES } from './function-cases.js';
import {
  ENVIRONMENTS,
  expectCleanPython,
  expectPlainResult,
  RESULT_ONLY,
  runCases,
  VERSIONS,
  type Outcome,
} from './runner.js';

const CASES = [...FUNCTION_CASES, ...SHAPE_CASES];
const CLUSTER = { ...DEFAULT_CLUSTER, partitions: 2 };
const scratch = scratchFolder();

describe.each(ENVIRONMENTS)('on %s', (environment) => {
  const cluster = { ...CLUSTER, version: VERSIONS[environment] };
  let outcomes: Record<string, Outcome>;

  beforeAll(async () => {
    const shared = { ...RESULT_ONLY, session: { 'spark.sql.shuffle.partitions': '2' } };
    const clashes = Object.entries(CLASHING_CASE.code(cluster)).map(([language, source]) => ({
      ...CLASHING_CASE,
      ...shared,
      name: language,
      code: { [language]: source },
    }));
    const cases = CASES.map((one) => ({ ...one, ...shared, code: one.code(cluster) }));
    outcomes = await runCases(environment, [...cases, ...clashes], scratch(`${environment}.json`));
  });

  test.each(CASES)('$name', (one) => {
    expectPlainResult(outcomes[one.name]!, Object.keys(one.code(cluster)) as Language[]);
  });

  test.each(['pyspark', 'scala'])(
    '%s refuses a column that has the name of a helper',
    (language) => {
      expect(outcomes[language]!.error).toContain('Rename the column SALT');
    },
  );
});

test('the PySpark passes ruff and mypy --strict', () => {
  expectCleanPython(
    CASES.map((one) => one.code(CLUSTER).pyspark!),
    scratch('modules'),
  );
});
