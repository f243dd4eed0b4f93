// The rewrites of joins, groups and layouts against Spark's own result. ANSI is off on 3.5.
import { writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { beforeAll, expect, test } from 'vitest';
import { AGGREGATES, JOINS, LAYOUTS, writeTables } from '../../rewrites/cases.js';
import { rewritten } from '../../rewrites/rewritten.js';
import { scratchFolder } from '../../support/scratch.js';
import { runPythonFile } from '../support/spark.js';

const at = scratchFolder();
const SCRIPT = fileURLToPath(new URL('same_rows.py', import.meta.url));

beforeAll(async () => {
  await writeTables(at());
  const pairs = [];
  for (const one of [...JOINS, ...AGGREGATES, ...LAYOUTS])
    pairs.push({ name: one.name, before: one.sql, after: (await rewritten(at(), one)).sql });
  writeFileSync(at('pairs.json'), JSON.stringify(pairs));
});

test.each(['spark3', 'spark4'] as const)('each keeps its rows and types on %s', async (spark) => {
  const printed = await runPythonFile(spark, SCRIPT, [at('lake'), at('pairs.json')]);
  expect(JSON.parse(printed.trim().split('\n').at(-1)!)).toEqual([]);
});
