// No remedy is known to change a result, so here the proof is made to say that one did.
import { afterEach, beforeAll, expect, test, vi } from 'vitest';
import { runFixQuery } from '../../../src/cli/actions/fix-query.js';
import { scratchFolder } from '../../support/scratch.js';
import { QUERY, save, writeShop } from './shop.js';

vi.mock('../../../src/api/fix/query/proof/on-duckdb.js', () => ({
  proveSame: async () => ({
    engine: 'duckdb',
    outcome: 'different',
    rowsBefore: 2,
    rowsAfter: 3,
    notes: ['One row is new.'],
  }),
}));

const path = scratchFolder();

beforeAll(async () => {
  await writeShop(path('lake'));
  save(path('model.sql'), QUERY);
});

afterEach(() => {
  vi.restoreAllMocks();
  process.exitCode = undefined;
});

async function printed(flags: Partial<Parameters<typeof runFixQuery>[0]>) {
  const stdout = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  const stderr = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  await runFixQuery({ query: path('model.sql'), tables: path('lake'), strategy: 'salt', ...flags });
  expect(process.exitCode).toBe(3);
  expect(stderr.mock.calls.join()).toContain('changed the result');
  return stdout.mock.calls.join('');
}

test.each(['sql', 'diff'] as const)('--emit %s prints nothing', async (emit) => {
  expect(await printed({ emit })).toBe('');
});

test('the report says so first, and has no diff and no next command', async () => {
  const text = await printed({});
  expect(text).toMatch(/WRONG.*One row is new/s);
  expect(text).not.toMatch(/\+\+\+|git apply/);
});

test('the JSON has no fixed text', async () => {
  const report = JSON.parse(await printed({ format: 'json' }));
  expect([report.fixed, report.diff]).toEqual([undefined, undefined]);
});

test('JUnit has a failure', async () => {
  expect(await printed({ format: 'junit' })).toContain('<failure');
});
