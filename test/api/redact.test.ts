import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { analyze, check } from '../../dist/js/index.js';
import { writeParquet } from '../support/duckdb.js';
import { scratchFolder } from '../support/scratch.js';

const scratch = scratchFolder();

function csv(name: string, text: string) {
  writeFileSync(scratch(name), text);
  return scratch(name);
}

test('a value that a note quotes gets the label of its key', async () => {
  const data = csv('padded.csv', `id,day\n${'00731,25/12/2031\n'.repeat(30)}12,26/12/2031\n`);
  expect(JSON.stringify(await analyze({ data, key: 'day' }))).toContain('25/12/2031');
  const report = await analyze({ data, key: 'id', redact: true });
  const { assumptions, keys } = report.analyses[0];
  expect(assumptions.join()).toContain(`because of ${keys.top[0].value[0]}`);
  expect(report.notes.join()).toContain('column "day"');
  for (const one of [report, await check({ data, key: 'id', redact: true })]) {
    expect(JSON.stringify(one)).not.toMatch(/"00731|12\/2031|2031-12/);
  }
});

test('the k=v folder of a file that a finding names is labelled', async () => {
  const data = await writeParquet(
    scratch('by-customer'),
    `SELECT if(i % 50 > 0, 'alice', 'c' || i % 7) AS customer, md5(i::VARCHAR) AS note FROM range(5000) t(i)`,
    'PARTITION_BY customer',
  );
  const report = await analyze({ data, key: 'customer', redact: true });
  expect(report.analyses[0].findings.map(({ rule }) => rule)).toContain('uneven-input');
  expect(JSON.stringify(report)).not.toContain('alice');
});

test("an error's value is labelled, also when the config asks for it", async () => {
  const job = { data: csv('stray.csv', 'id,n\n1,1\nalice,2\n'), key: 'id', type: { id: 'int' } };
  await expect(analyze(job)).rejects.toThrow('alice');
  await expect(analyze({ ...job, redact: true })).rejects.toThrow(/key-\w{12} in column "id"/);
  const config = scratch('config.json');
  writeFileSync(config, JSON.stringify({ redact: true, checks: [{ name: 'stray', ...job }] }));
  expect((await check({ config })).checks[0].error).toMatch(/key-\w{12} in column "id"/);
});

test("a check's messages and notes hide the literals of the key that they name", async () => {
  const data = csv('names.csv', `id,name\n${'1,alice\n'.repeat(30)}2,bob\n`);
  const baseline = scratch('names.json');
  await check({ data, key: 'id', baseline, updateBaseline: true, redact: true });
  const job = { data, key: "nullif(name, 'alice')", maxNullShare: 0.1, baseline };
  const report = await check({ ...job, redact: true });
  expect(report.violations[0].message).toMatch(/^The null share of nullif\(name, key-/);
  expect(report.checks[0].notes.join()).toContain('no entry');
  expect(JSON.stringify(report)).not.toContain('alice');
});
