import { beforeAll, describe, expect, it } from 'vitest';
import { lastProfile } from '../backends/queries.js';
import { scratchFolder } from '../support/scratch.js';
import { binnedQuery, RANGE_CASES, rangeQuery, withRanges, writeRanges } from './ranges.js';

const at = scratchFolder();
const conf = { 'spark.sql.session.timeZone': 'America/New_York' };

beforeAll(() => writeRanges(at()));

const binned = (on: string, how = '', settings = {}) =>
  withRanges(at(), { conf: settings }, (query) => binnedQuery(query, { on, how }));

describe('a binned join', () => {
  it.each(RANGE_CASES.map((given) => [rangeQuery(given), given] as const))(
    '%s',
    async (_, given) => {
      const { sql } = await withRanges(at(), { conf }, (query) => binnedQuery(query, given));
      const marked = `SELECT *, 1 AS own FROM (${rangeQuery(given)}) UNION ALL SELECT *, -1 FROM (${sql})`;
      const balances = `SELECT sum(own) AS balance FROM (${marked}) GROUP BY x, y`;
      const { left } = await lastProfile(at(), `${balances} DISTRIBUTE BY balance`, { conf });
      expect(left.top.map(({ value }) => value)).toEqual([['0']]);
    },
  );

  it.each([
    ['LEFT', 'b.i BETWEEN a.i AND a.i2'],
    ['SEMI', 'b.i BETWEEN a.i AND a.i2'],
    ['RIGHT', 'a.i BETWEEN b.i AND b.i2'],
    ['LEFT', 'a.i <= b.i2 AND b.i <= a.i2'],
    ['FULL', 'abs(a.i - b.i) <= 1'],
  ])('never copies what a %s join must give once: %s', async (how, on) => {
    await expect(binned(on, how)).rejects.toThrow(/must give once.* can be binned/);
  });

  it.each([
    'a.i >= b.i',
    'abs(a.i - b.i) >= 2',
    'a.i NOT BETWEEN b.i AND b.i2',
    'a.i BETWEEN b.i AND b.i2 OR a.k = 0',
    'a.i >= b.i AND (b.k IS NULL OR a.i <= b.i2)',
    'a.i BETWEEN b.i AND b.i2 + a.k',
    'a.d BETWEEN b.d AND b.d + rand()',
    'a.d - b.d >= 0 AND a.d <= b.d2',
    'a.i >= b.i AND a.day <= b.day',
  ])('finds no range in %s', async (on) => {
    await expect(binned(on)).rejects.toThrow(/does not bound a value from both ends/);
  });

  it('states what it cannot keep', async () => {
    const caveats = async (on: string, ansi: boolean) =>
      (await binned(on, '', { 'spark.sql.ansi.enabled': String(ansi) })).caveats.join();
    expect(await caveats('abs(a.i - b.i) <= 2', false)).toMatch(/wrap round/);
    expect(await caveats('abs(a.i - b.i) <= 2', true)).toBe('');
    expect(await caveats('a.i BETWEEN b.i - 2 AND b.i + 2', false)).toBe('');
    expect(await caveats('a.day BETWEEN b.s AND b.s2', true)).toMatch(/try_cast/);
  });
});
