// These samples were written by the release that added queries. Never regenerate them.
import { expect, test } from 'vitest';
import { check } from '../../dist/js/index.js';
import { FORMATS } from '../../src/report/formats.js';
import { renderReport } from '../../src/report/render.js';
import { faultsIn, readJson } from '../schemas/validate.js';

const sample = (name: string) => `test/compatibility/samples/queries/${name}`;

test.each(['query-report', 'check-report'])(
  'a saved %s fits the schema and can be shown',
  async (name) => {
    const report = readJson(sample(`${name}.json`));
    expect(faultsIn(name, report)).toEqual([]);
    for (const format of FORMATS)
      expect(await renderReport(report, format, { columns: 80, color: false })).toMatch(/alice/);
  },
);

test('a saved config and baseline fit their schemas', () => {
  expect(faultsIn('config', readJson(sample('skewdoc.config.json')))).toEqual([]);
  expect(faultsIn('baseline', readJson(sample('baseline.json')))).toEqual([]);
});

test('a saved baseline still knows each shuffle, and accepts its skew', async () => {
  const report = await check({ config: sample('skewdoc.config.json') });
  expect(report.passed).toBe(true);
  expect(report.checks[0].notes.join(' ')).not.toMatch(/baseline/);
  expect(report.checks[0].accepted).toContainEqual(
    expect.objectContaining({ limit: 'fail-on', value: ['alice'] }),
  );
});
