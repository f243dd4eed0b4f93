// This sample was written by the release that added fixing a query. Never regenerate it.
import { expect, test } from 'vitest';
import { FORMATS } from '../../src/report/formats.js';
import { renderReport } from '../../src/report/render.js';
import { faultsIn, readJson } from '../schemas/validate.js';

test("a saved report of a query's fix fits the schema and can be shown", async () => {
  const report = readJson('test/compatibility/samples/query-fix/query-fix-report.json');
  expect(faultsIn('query-fix-report', report)).toEqual([]);
  for (const format of FORMATS)
    expect(await renderReport(report, format, { columns: 80, color: false })).toMatch(/isolate/);
});
