import { readFileSync, writeFileSync } from 'node:fs';
import { afterEach, beforeAll, expect, test, vi } from 'vitest';
import { check, type CheckOptions } from '../../dist/js/index.js';
import { scratchFolder } from '../support/scratch.js';
import { writeOrders } from './tables.js';

const scratch = scratchFolder();
const DAYS = {
  even: {},
  alice3: { alice: 3 },
  alice31: { alice: 31 },
  alice33: { alice: 33 },
  alice50: { alice: 50 },
  alice100: { alice: 100 },
  bob31: { bob: 31 },
  odd: { 'a"],\n}': 31 },
};
type Day = keyof typeof DAYS;
let baselines = 0;

const run = (day: Day, options: CheckOptions) =>
  check({ data: scratch(`${day}.parquet`), key: 'customer', ...options });
async function record(day: Day, options: CheckOptions = {}) {
  const baseline = scratch(`baseline-${baselines++}.json`);
  expect(await run(day, { baseline, updateBaseline: true, ...options })).toMatchObject({
    passed: true,
    baseline: { updated: true },
  });
  return baseline;
}

beforeAll(async () => {
  for (const [day, hot] of Object.entries(DAYS)) await writeOrders(scratch(`${day}.parquet`), hot);
});
afterEach(() => void vi.unstubAllEnvs());

test.each<[Day, Day, CheckOptions, RegExp | null]>([
  ['alice31', 'alice31', { tolerance: 0 }, null],
  ['alice31', 'alice33', {}, null],
  ['alice31', 'alice33', { tolerance: 0.01 }, /^alice went from 31% to 33% of the rows/],
  ['alice31', 'alice3', {}, null],
  [
    'alice3',
    'alice31',
    {},
    /^alice went from 3% to 31% of the rows; the skew ratio went from [67][.\d]* to 6\d[.\d]*, which is severe\.$/,
  ],
  [
    'alice3',
    'alice31',
    { maxShare: 0.1 },
    /^alice went from 3% to 31% of the rows, above the limit of 10%\.$/,
  ],
  ['alice3', 'alice31', { maxRatio: 100 }, null],
  ['alice31', 'alice50', { maxRatio: 5 }, /^alice went from 31% to 50%/],
  ['alice31', 'bob31', {}, /^bob went from at most 0.005% to 31% of the rows\.$/],
  ['even', 'alice3', {}, /^alice went from at most 0.005% to 3%/],
  ['odd', 'odd', { tolerance: 0 }, null],
])('from %s to %s with %j', async (before, after, options, message) => {
  const { violations } = await run(after, { baseline: await record(before), ...options });
  expect(violations.map((one) => `${one.value} ${one.message}`)).toEqual(
    message ? [expect.stringMatching(message)] : [],
  );
});

test('a broken limit that the baseline accepts is still shown', async () => {
  const { checks } = await run('alice33', { baseline: await record('alice31'), maxShare: 0.1 });
  expect(checks[0].accepted).toMatchObject([{ limit: 'max-share', actual: 0.33, baseline: 0.31 }]);
});

test("the baseline's rounding is not told as a change", async () => {
  const { checks } = await run('alice31', { baseline: await record('alice31') });
  expect(checks[0].accepted).toMatchObject([{ message: expect.stringContaining('skew ratio is') }]);
});

test('the file is the same for the same skew, with a line for each key', async () => {
  const text = readFileSync(await record('alice31'), 'utf8');
  expect(readFileSync(await record('alice31', { threads: 1, top: 3 }), 'utf8')).toBe(text);
  expect(text).toContain('{ "value": ["alice"], "share": 0.31 }\n');
  expect(text).not.toContain('parquet');
});

test('an update keeps the other keys, and a key with no entry gets no allowance', async () => {
  const baseline = await record('alice31');
  const unknown = await run('alice31', { baseline, key: 'coupon' });
  expect(unknown).toMatchObject({
    passed: false,
    checks: [{ notes: [expect.stringContaining('no entry')] }],
  });
  await run('alice31', { baseline, key: 'coupon', updateBaseline: true });
  for (const key of ['coupon', 'CUSTOMER'])
    expect((await run('alice31', { baseline, key })).passed).toBe(true);
});

test('a recorded key that collapses to one value is not let off as flag-like', async () => {
  const baseline = await record('alice3', { key: undefined });
  const { violations } = await run('alice100', { baseline, key: undefined });
  expect(violations).toMatchObject([
    { value: ['alice'], message: expect.stringContaining('3% to 100%') },
  ]);
});

test('a redacted baseline holds no value, stays redacted, and needs its salt', async () => {
  vi.stubEnv('SKEWDOC_REDACT_SALT', 'one');
  const baseline = await record('alice3', { redact: true });
  expect((await run('alice31', { baseline })).violations[0].message).toContain('from 3% to 31%');
  expect(readFileSync(baseline, 'utf8')).not.toContain('alice');
  await run('alice31', { baseline, updateBaseline: true });
  expect(readFileSync(baseline, 'utf8')).not.toContain('alice');
  vi.stubEnv('SKEWDOC_REDACT_SALT', 'two');
  await expect(run('alice31', { baseline })).rejects.toThrow(/SKEWDOC_REDACT_SALT/);
});

test('a missing baseline is an error, and a file that is none is never replaced', async () => {
  const baseline = scratch('other.json');
  await expect(run('even', { baseline })).rejects.toThrow(/--update-baseline/);
  for (const [text, message] of [
    ['{"a":1}', /not a skewdoc baseline/],
    ['<<<<', /not valid JSON/],
    ['{"baselineVersion":2}', /Upgrade/],
  ] as const) {
    writeFileSync(baseline, text);
    await expect(run('even', { baseline, updateBaseline: true })).rejects.toThrow(message);
    expect(readFileSync(baseline, 'utf8')).toBe(text);
  }
});
