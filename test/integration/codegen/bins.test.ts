import { fileURLToPath } from 'node:url';
import { beforeAll, expect, it } from 'vitest';
import {
  binnedQuery,
  RANGE_CASES,
  rangeQuery,
  withRanges,
  writeRanges,
} from '../../rewrites/ranges.js';
import { scratchFolder } from '../../support/scratch.js';
import { runPythonFile } from '../support/spark.js';

const SCRIPT = fileURLToPath(new URL('compare_rows.py', import.meta.url));
const conf = { 'spark.sql.session.timeZone': 'America/New_York' };
const at = scratchFolder();

beforeAll(() => writeRanges(at()));

// ANSI mode is off in the first, and on in the second.
it.each([
  ['spark3', '3.5'],
  ['spark4', '4.3'],
] as const)('a binned join gives the same rows on %s', async (environment, spark) => {
  const pairs = await withRanges(at(), { spark, conf }, (query) =>
    RANGE_CASES.map((given) => [rangeQuery(given), binnedQuery(query, given).sql]),
  );
  const printed = await runPythonFile(environment, SCRIPT, [at(), JSON.stringify({ conf, pairs })]);
  expect(JSON.parse(printed.trim().split('\n').at(-1)!)).toEqual([]);
});
