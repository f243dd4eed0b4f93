import { describe, expect, test } from 'vitest';
import type { Diagnosis } from '../../src/diagnose/diagnosis.js';
import type { InputLayout } from '../../src/profile/profile.js';
import { diagnoseCounts, even, NO_BROADCAST, type Counts } from './profiles.js';

const rules = ({ findings }: Diagnosis) => findings.map(({ rule }) => rule);
/** Key 1 has half of two million rows. */
const HOT: Counts = [[1, 1e6], ...even(1000, 1000)];
const LOOKUP: Counts = [[1, 1], ...even(1000, 1)];

describe('the verdict', () => {
  test('a column of one value is severe, as the mean is over at least 20 partitions', () => {
    const { verdict } = diagnoseCounts([[1, 1000]]);
    // Spark puts int 1 in partition 43 of 200.
    expect(verdict).toMatchObject({
      severity: 'severe',
      ratio: { value: 20 },
      decidedBy: { load: 'rows', side: 'left', partition: 43, amount: 1000, share: 1 },
    });
  });

  test('many even keys are not skew, however the hash deals them', () => {
    const diagnosis = diagnoseCounts(even(300, 100).map(([key, rows]) => [key! - 999, rows]));
    expect(diagnosis.verdict.ratio.value).toBeCloseTo(3.06, 2);
    expect(diagnosis.verdict.severity).toBe('none');
    expect(diagnosis.hotKeys).toEqual([]);
  });

  test('the right side can decide it', () => {
    const { verdict, hotKeys } = diagnoseCounts(LOOKUP, { join: ['inner', HOT] });
    expect(verdict.decidedBy).toMatchObject({ load: 'rows', side: 'right', partition: 43 });
    expect(hotKeys).toMatchObject([{ side: 'right', value: ['1'], share: { value: 0.5 } }]);
  });

  test('so can the output, when a key repeats on both sides', () => {
    const sides: Counts = [[1, 3000], ...even(1000, 100)];
    const diagnosis = diagnoseCounts(sides, { join: ['inner', sides] });
    expect(diagnosis.verdict.decidedBy).toMatchObject({ load: 'output rows', side: null });
    expect(diagnosis.findings.find(({ rule }) => rule === 'join-explosion')!.message).toContain(
      '9,000,000',
    );
  });

  test.each([
    ['left', 'severe', true],
    ['inner', 'none', false],
  ] as const)('null keys in a %s join are %s', (how, severity, isFound) => {
    const diagnosis = diagnoseCounts([[null, 1e6], ...even(1000, 1000)], { join: [how, LOOKUP] });
    expect(diagnosis.verdict.severity).toBe(severity);
    expect(rules(diagnosis).includes('null-key')).toBe(isFound);
  });
});

test('at scale, frequent keys grow and rare keys stay rare', () => {
  const { scaled } = diagnoseCounts([[1, 5000], ...even(1000, 1)], { scale: 100 });
  expect(scaled.keys.slice(0, 2).map(({ rows }) => rows.left)).toEqual([500_000, 1]);
  expect(scaled.left.rows).toBeCloseTo(600_000);
});

test('the rules about files skip a table that has none', () => {
  const largestBlock = { file: 'a.csv.gz', bytes: 2 ** 30, wholeFile: true };
  const files = { count: 500, medianBytes: 1000, largestBlock };
  const found = (input: Partial<InputLayout>) => rules(diagnoseCounts(even(20_000, 10), { input }));
  expect(found({ files })).toEqual(['uneven-input', 'small-files']);
  expect(found({ files: null })).toEqual([]);
});

// Key 1 is 12 MB, and 12 GB at scale 1,000; Spark splits from 256 MiB.
test.each([
  ['inner', 1000, NO_BROADCAST, 'yes', null],
  ['inner', 1, NO_BROADCAST, 'no', 'size'],
  ['inner', 1000, {}, 'no', 'broadcast'],
  ['full', 1000, NO_BROADCAST, 'no', 'join-type'],
  ['right', 1000, NO_BROADCAST, 'no', 'join-type'],
  ['inner', 1000, { ...NO_BROADCAST, 'spark.sql.adaptive.enabled': 'false' }, 'no', 'off'],
] as const)('AQE on a %s join at scale %i with %j: %s', (how, scale, conf, answer, obstacle) => {
  const { aqe } = diagnoseCounts(HOT, { join: [how, LOOKUP], scale, conf });
  expect(aqe).toMatchObject({ answer, obstacle });
});
