// Each rewrite's diff, to be read as a reviewer would. `vitest -u` renews the files in golden/.
import { structuredPatch } from 'diff';
import { beforeAll, expect, it } from 'vitest';
import { scratchFolder } from '../support/scratch.js';
import { GOLDEN_QUERIES } from './support/golden-queries.js';
import { fixText } from './support/fixing.js';
import { compareOnDuckDb } from './support/results.js';
import { lakeOn, writeDays } from './support/tables.js';

const folder = scratchFolder()();
beforeAll(() => writeDays(folder, 1));

const conf = {
  'spark.sql.autoBroadcastJoinThreshold': '-1',
  'spark.sql.adaptive.enabled': 'false',
};

function wholeDiff(before: string, after: string): string {
  const { hunks } = structuredPatch('', '', before, after, '', '', { context: Infinity });
  return hunks.flatMap(({ lines }) => lines.map((line) => `${line}\n`)).join('');
}

it.each(GOLDEN_QUERIES)('$name', async ({ name, sql, request }) => {
  const job = { sql, tables: lakeOn(folder, 'analysed'), options: { conf, scale: 200_000 } };
  const { fixed, reasons } = await fixText(job, request);
  expect(fixed, reasons.join('\n')).not.toBe(sql);
  const later = await compareOnDuckDb({ ...job, tables: lakeOn(folder, 'other keys') }, fixed);
  expect(later.differences).toEqual([]);
  await expect(wholeDiff(sql, fixed)).toMatchFileSnapshot(`golden/${name}.diff`);
});
