import { describe, expect, test } from 'vitest';
import { STRATEGY_IDS, type JoinType } from '../../src/contract/terms.js';
import { advise } from '../../src/remedies/advise.js';
import { Ranking, type Shortlist } from '../../src/remedies/ranking.js';
import { diagnoseCounts, even, NO_BROADCAST, type Counts } from '../diagnose/profiles.js';

const HOT: Counts = [[1, 1e6], ...even(1000, 1000)];
const LOOKUP: Counts = [[1, 1], ...even(1000, 1)];
const names = ({ remedies }: Shortlist) => remedies.map(({ plan }) => plan.strategies.join());

describe('advice', () => {
  test('even data gets none', () => {
    expect(advise(new Ranking(diagnoseCounts(even(20_000, 10))))).toMatchObject({
      remedies: [],
      remarks: ['Nothing to fix.'],
    });
  });

  test('nor does a join that Spark broadcasts', () => {
    const advice = advise(new Ranking(diagnoseCounts(HOT, { join: ['inner', LOOKUP] })));
    expect(advice).toMatchObject({ remedies: [], sparkDefault: ['broadcast'] });
  });

  test('is in order of predicted time, and accounts for every strategy', () => {
    const advice = advise(new Ranking(diagnoseCounts(HOT, { scale: 1000 })));
    const speedups = advice.remedies.map(({ speedup }) => speedup);
    expect(names(advice).map((name) => name.split(',')[0])).toEqual(['combine', 'salt']);
    expect(speedups).toEqual(speedups.toSorted((a, b) => b - a));
    expect(advice.remedies.length + advice.rejected.length).toBe(STRATEGY_IDS.length);
  });

  test('a window is never salted, and null keys bypass an outer join', () => {
    expect(
      names(advise(new Ranking(diagnoseCounts(HOT, { op: 'window', scale: 1000 }))))[0],
    ).toMatch(/^isolate/);
    const nulls: Counts = [[null, 1e6], ...even(1000, 1000)];
    const job = { join: ['full', LOOKUP] as [JoinType, Counts], scale: 1000 };
    expect(names(advise(new Ranking(diagnoseCounts(nulls, job))))[0]).toMatch(/^nulls/);
  });
});

describe('a choice', () => {
  const ranking = (job = {}) => new Ranking(diagnoseCounts(HOT, { scale: 1000, ...job }));

  test('auto is the first of the advice', () => {
    expect(names(ranking().choose({ strategies: 'auto', salts: null }))).toEqual(
      names(ranking().rank()).slice(0, 1),
    );
  });

  test('all leaves out what would change nothing', () => {
    const { rejected } = ranking().choose({ strategies: 'all', salts: null });
    expect(rejected.map(({ strategy }) => strategy)).toEqual([
      'broadcast',
      'nulls',
      'aqe',
      'prune',
      'dedupe',
      'bin',
      'format',
    ]);
  });

  test('--salts fixes the pieces of each hot key', () => {
    const [salted] = ranking().choose({ strategies: ['salt'], salts: 7 }).remedies;
    expect(salted!.plan.branches[0]!.routing).toEqual({
      step: 'salted',
      keys: [{ value: ['1'], leftSalts: 7, rightSalts: 1 }],
    });
  });

  test.each([
    [['salt'], { op: 'window' }, /changes the answer/],
    [['salt', 'range'], {}, /choose one/],
    [['broadcast'], { join: ['full', LOOKUP], conf: NO_BROADCAST }, /neither can be copied/],
  ] as const)('%j is refused where it cannot work', (strategies, job, message) => {
    expect(() => ranking(job).choose({ strategies, salts: null })).toThrow(message);
  });
});
