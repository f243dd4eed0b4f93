import { expect, test } from 'vitest';
import { JOIN_TYPES, type JoinType } from '../../src/contract/terms.js';
import { compose } from '../../src/remedies/compose.js';
import { predict } from '../../src/remedies/cost-model/predict.js';
import {
  branchJoinType,
  isSplittable,
  sidesLosingUnmatched,
} from '../../src/remedies/plan-facts.js';
import type { Plan } from '../../src/remedies/plan.js';
import { Ranking } from '../../src/remedies/ranking.js';
import { sideNames } from '../../src/spark/shuffle.js';
import { all, HASH, isolated, plan, salted, shuffle } from '../codegen/plans.js';
import { diagnoseCounts, even, NO_BROADCAST, SIDE, type Counts } from '../diagnose/profiles.js';

const [COPIES_RIGHT, COPIES_LEFT, GRID] = [
  salted([['1'], 4]),
  salted([['1'], 1, 4]),
  salted([['1'], 2, 2]),
];

test.each([
  ['left', HASH, 'left', [true, false]],
  ['left', COPIES_RIGHT, 'left', [true, false]],
  ['left', COPIES_LEFT, 'inner', [true, true]],
  ['right', { step: 'broadcast', side: 'right' }, 'inner', [true, true]],
  ['full', HASH, 'full', [false, false]],
  ['full', GRID, 'inner', [true, true]],
] as const)('a %s join under %j runs as %s', (how, routing, runsAs, splittable) => {
  const one = plan(shuffle('join', SIDE, { how, right: SIDE }), all(routing));
  const [branch] = one.branches;
  expect(branchJoinType(one, branch!)).toBe(runsAs);
  expect(sideNames(one.shuffle).map((side) => isSplittable(one, branch!, side))).toEqual(
    splittable,
  );
});

test.each(JOIN_TYPES)(
  'in a %s join, only keys seen on both sides lose their unmatched rows',
  (how) => {
    // Key 1 is hot on the left alone, 2 on the right alone, and 3 on both.
    const left: Counts = [[1, 1e6], [3, 2000], ...even(500, 10)];
    const right: Counts = [[2, 1e6], [3, 1000], ...even(500, 1)];
    const diagnosis = diagnoseCounts(left, { join: [how, right], conf: NO_BROADCAST });
    const branches = (['salt', 'isolate'] as const).flatMap(
      (id) => (compose([id], diagnosis) as { plan: Plan }).plan.branches,
    );
    expect(branches.some(({ routing }) => routing.step !== 'hash')).toBe(true);
    for (const { rows, routing } of branches) {
      if (sidesLosingUnmatched(how, routing).length > 0)
        expect(rows).toEqual({ kind: 'keys', keys: [['3']] });
    }
  },
);

// Spark never splits the right side of a left join, and one salt leaves the join as it was.
test('AQE gains nothing on a side that it may not split, even after a single salt', () => {
  const right: Counts = [[1, 1e6], ...even(500, 10)];
  const job = {
    join: ['left', right] as [JoinType, Counts],
    scale: 1000,
    joinScale: 1000,
    conf: NO_BROADCAST,
  };
  const ranking = new Ranking(diagnoseCounts([[1, 1], ...even(500, 1)], job));
  const [forced] = ranking.choose({ strategies: ['salt', 'aqe'], salts: 1 }).remedies;
  expect(forced!.speedup).toBeCloseTo(1, 1);
});

test('a plan names a key by its value, whichever array holds it', () => {
  const { scaled } = diagnoseCounts([
    [1, 1000],
    [2, 10],
  ]);
  const { pieces } = predict(
    plan(scaled.shuffle, isolated([['1']], COPIES_RIGHT), { partitions: 200 }),
    scaled,
  );
  expect(pieces.map(({ key, rows }) => [key.value[0], rows.left])).toEqual([
    ...Array(4).fill(['1', 250]),
    ['2', 10],
  ]);
});
