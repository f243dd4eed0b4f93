import { execFileSync } from 'node:child_process';
import { mkdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { beforeAll, expect, test } from 'vitest';
import type { LogReport } from '../../../src/contract/log-report.js';
import { BIN, skewdoc, skewdocJson } from '../../support/cli.js';
import { scratchFolder } from '../../support/scratch.js';
import { runPythonFile } from '../support/spark.js';

const scratch = scratchFolder();
const SCRIPT = fileURLToPath(new URL('make_logs.py', import.meta.url));
const read = (name: string): Promise<LogReport> => skewdocJson(['log', scratch('logs', name)]);

async function stagesOf(name: string, operation: string) {
  const { stages, warnings } = await read(name);
  expect(warnings).toEqual([]);
  return stages.filter((stage) => stage.operation === operation).sort((a, b) => a.id - b.id);
}

/** Pastes a printed command into a shell. */
function analysisOf(command: string) {
  const script = `skewdoc() { "$NODE" "$BIN" "$@"; }; ${command} --format json`;
  const env = { ...process.env, NODE: process.execPath, BIN, XDG_CACHE_HOME: scratch('cache') };
  return JSON.parse(execFileSync('sh', ['-c', script], { env, encoding: 'utf8' })).analyses[0];
}

beforeAll(async () => {
  mkdirSync(scratch('logs'));
  await runPythonFile('spark4', SCRIPT, [scratch()]);
});

test('a skewed join without AQE (plain) leads to the hot key', async () => {
  const [stage] = await stagesOf('join', 'join');
  expect(stage).toMatchObject({
    severity: 'severe',
    cause: 'data',
    keys: ['buyer'],
    joinType: 'left',
    partitions: 16,
  });
  expect(stage!.aqe).toEqual({ split: false, reason: expect.stringContaining('AQE was off') });
  // Without AQE a task's index is its partition.
  expect(analysisOf(stage!.next!.command).keys.top[0]).toMatchObject({
    value: ['42'],
    rows: 90_000,
    partition: stage!.slowest!.index,
  });
});

test('the gate fails on it in every format, and shows no secret', async () => {
  for (const format of ['text', 'json', 'markdown', 'html', 'junit', 'github']) {
    const { code, stdout } = await skewdoc([
      'log',
      scratch('logs', 'join'),
      '--max-ratio',
      '3',
      '--format',
      format,
    ]);
    expect(code).toBe(1);
    expect(stdout).toContain('customer_id');
    expect(stdout).not.toContain('swordfish');
  }
});

test('a join that AQE split (zstd, rolling)', async () => {
  const [stage] = await stagesOf('split', 'join');
  expect(stage!.aqe).toMatchObject({ split: true, skewedPartitions: 1, splits: stage!.tasks - 15 });
  expect(analysisOf(stage!.next!.command).keys.top[0].value).toEqual(['42']);
});

test('joins that AQE left alone (lz4)', async () => {
  expect((await stagesOf('declined', 'join')).map(({ aqe }) => aqe)).toEqual(
    [/is 256 MiB/, /full outer/, /forceOptimizeSkewedJoin/].map((reason) => ({
      split: false,
      reason: expect.stringMatching(reason),
    })),
  );
});

test('a skewed window (snappy)', async () => {
  const [stage] = await stagesOf('window', 'window');
  expect(stage).toMatchObject({ severity: 'severe', cause: 'data', keys: ['customer_id'] });
  const { keys, partitions } = analysisOf(stage!.next!.command);
  expect(keys.top[0].value).toEqual(['42']);
  expect(partitions.max).toBe(stage!.recordsRead.max);
});

test('an even job (lzf)', async () => {
  const [stage] = await stagesOf('even', 'group');
  expect(stage).toMatchObject({ tasks: 16, keys: ['product_id'] });
  expect((await read('even')).stages.map(({ cause }) => cause)).not.toContain('data');
});

test('an aggregate, a write, and a hot task that failed', async () => {
  const [aggregate] = await stagesOf('shapes', 'aggregate');
  expect(aggregate!.next!.args).toContain('sum:order_id,collect:product_id');
  expect(analysisOf(aggregate!.next!.command).operation).toBe('aggregate');
  expect(await stagesOf('shapes', 'write')).toMatchObject([{ keys: ['odd, or not'] }]);
  const [doomed] = await stagesOf('shapes', 'window');
  expect(doomed).toMatchObject({ status: 'failed', cause: 'data' });
  expect(doomed!.failedTasks[0]).toMatchObject({ skewed: true, recovered: false });
  expect(JSON.stringify(doomed)).not.toContain('swordfish');
});
