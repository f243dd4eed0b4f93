import { expect, test } from 'vitest';
import type { StageTimes } from '../../src/contract/fix-report.js';
import { summariseRuns, type Run } from '../../src/engine/summarise.js';

const stage = (kind: StageTimes['kind'], wave: number, ...times: number[]): StageTimes => ({
  name: kind,
  kind,
  wave,
  tasks: times.map((ms) => ({ ms, rows: ms === 0 ? 0 : 10 })),
});

const run = (wallMs: number, ...stages: StageTimes[]): Run => ({
  wallMs,
  stages,
  shuffleBytes: 0,
  spilledBytes: 0,
});

test('stages of a wave share the cores, and waves add up', () => {
  const stages = [stage('scan', 0, 3, 1), stage('scan', 0, 1), stage('work', 1, 2)];
  expect(summariseRuns([run(7, ...stages)], 2).projectedMs).toBe(3 + 2);
  expect(summariseRuns([run(7, ...stages)], 1).projectedMs).toBe(7);
});

test('each task gets its median, so one slow moment does not make a straggler', () => {
  const runs = [
    run(5, stage('work', 0, 1, 4)),
    run(94, stage('work', 0, 90, 4)),
    run(8, stage('work', 0, 2, 6)),
  ];
  expect(summariseRuns(runs, 2)).toMatchObject({
    wallMs: 8,
    projectedMsByRun: [4, 90, 6],
    taskMs: { min: 2, max: 4 },
  });
});

test('the projection takes those medians, though each run had a slow moment of its own', () => {
  const runs = [
    [9, 1, 1],
    [1, 9, 1],
    [1, 1, 9],
  ].map((ms) => run(11, stage('work', 0, ...ms)));
  expect(summariseRuns(runs, 3)).toMatchObject({ projectedMs: 1, projectedMsByRun: [9, 9, 9] });
});

test('empty tasks and scans are left out of the spread, and a merge can be the slowest', () => {
  const stages = [stage('scan', 0, 50), stage('work', 1, 0, 0, 1, 3), stage('merge', 2, 9)];
  expect(summariseRuns([run(1, ...stages)], 2).taskMs).toEqual({
    min: 1,
    median: 2,
    p75: 3,
    max: 9,
  });
});
