import { expect, test } from 'vitest';
import { compareTimes } from '../../src/api/reports/gain.js';
import type { Measurement } from '../../src/contract/fix-report.js';

const timed = (projectedMs: number, ...projectedMsByRun: number[]) =>
  ({ projectedMs, projectedMsByRun, wallMs: 1, taskMs: { max: 1 } }) as unknown as Measurement;

test.each([
  ['faster', timed(20, 25, 30, 90)],
  ['same', timed(20, 25, 30, 101)],
  ['same', timed(96, 96, 96, 96)],
  ['slower', timed(200, 200, 210, 400)],
  ['same', timed(120, 120, 120, 120)],
])('against 100 ms, with runs of 98 to 130, a remedy is %s', (outcome, after) => {
  expect(compareTimes(timed(100, 98, 105, 130), after).outcome).toBe(outcome);
});
