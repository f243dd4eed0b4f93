import { expect, test } from 'vitest';
import type { LogReport } from '../../src/contract/log-report.js';
import { skewdocJson } from '../support/cli.js';

const read = (name: string): Promise<LogReport> =>
  skewdocJson(['log', `${process.env.SKEWDOC_SHARED ?? '../shared'}/event-logs/${name}.zstd`]);
const stageOf = ({ stages }: LogReport, id: number) => stages.find((stage) => stage.id === id)!;
const severeSkewIn = ({ stages }: LogReport) =>
  stages.filter(({ severity, cause }) => severity === 'severe' && cause === 'data');

test('an even join under AQE', async () => {
  const report = await read('aqeshuffle_eventlog');
  expect(severeSkewIn(report)).toEqual([]);
  expect(stageOf(report, 4)).toMatchObject({
    tasks: 13,
    taskMs: { median: 2377, max: 2468 },
    keys: ['a'],
    joinType: 'inner',
  });
});

test('TPC-DS query 72, with a slow task that read no rows', async () => {
  const report = await read('nds_q72_dataproc_2_2');
  expect(severeSkewIn(report)).toEqual([]);
  expect(stageOf(report, 13)).toMatchObject({ cause: 'straggler', recordsRead: { max: 0 } });
  expect(Math.round(stageOf(report, 13).ratio)).toBe(19);
  expect(stageOf(report, 50).next!.command).toMatch(
    /catalog_sales --key cs_item_sk --join \S+inventory --join-key inv_item_sk/,
  );
});

test('a job that lost executors', async () => {
  const report = await read('tasks_executors_fail_compressed_eventlog');
  expect(severeSkewIn(report)).toEqual([]);
  expect(report.stages.some(({ failedAttempts }) => failedAttempts > 0)).toBe(true);
});
