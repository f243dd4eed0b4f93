import { mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { afterEach, beforeAll, beforeEach, expect, test, vi } from 'vitest';
import type { Progress } from '../../src/contract/options.js';
import type { Dataset } from '../../src/data/dataset.js';
import { withEngine } from '../../src/engine/engine.js';
import { measureOn, measurePlans } from '../../src/engine/measure.js';
import { checkOutFolder } from '../../src/engine/out-folder.js';
import { InputError } from '../../src/errors.js';
import { DEFAULT_CLUSTER } from '../../src/spark/cluster.js';
import { plan, shuffle } from '../codegen/plans.js';
import { scratchFolder } from '../support/scratch.js';
import { sharedDuckdb, sideOf } from './support.js';

const scratch = scratchFolder();
const duckdb = sharedDuckdb();
let left: Dataset;

beforeAll(async () => {
  left = await duckdb.table(scratch('left'), 'SELECT i % 3 AS k, i FROM range(5000) t(i)');
  mkdirSync(scratch('tmp'));
});
beforeEach(() => void vi.stubEnv('TMPDIR', scratch('tmp')));
afterEach(() => {
  vi.unstubAllEnvs();
  expect(readdirSync(scratch('tmp'))).toEqual([]);
});

const SPILLING = { runs: 1, memoryBytes: 20_000, out: null };
const plans = () => [plan(shuffle('write', sideOf(left, ['k'])))];

test('an abort while saving leaves neither temporary files nor a result', async () => {
  mkdirSync(scratch('parent'));
  const abort = new AbortController();
  let isSaving = false;
  const onProgress = (event: Progress) => {
    isSaving ||= event.kind === 'note';
    if (isSaving && event.kind === 'stage' && event.label === 'write') {
      expect(readdirSync(scratch('parent'))).toEqual([expect.stringMatching(/^\.out\./)]);
      setImmediate(() => abort.abort(new Error('stopped')));
    }
  };
  const context = { threads: 1, signal: abort.signal, onProgress };
  const options = { ...SPILLING, out: scratch('parent', 'out') };
  await expect(measurePlans(plans(), { left }, DEFAULT_CLUSTER, options, context)).rejects.toThrow(
    'stopped',
  );
  expect(readdirSync(scratch('parent'))).toEqual([]);
});

test('a worker that dies is reported, with what to try', async () => {
  const measured = withEngine({ threads: 1 }, (engine) => {
    const onProgress = (event: Progress) => {
      if (event.kind === 'stage' && event.label === 'write') void engine.pool[0]!.close();
    };
    return measureOn(engine, plans(), { left }, DEFAULT_CLUSTER, SPILLING, {
      threads: 1,
      onProgress,
    });
  });
  await expect(measured).rejects.toThrow(
    /^The engine stopped because a worker stopped .* --memory/,
  );
});

// Only Linux has a device that is always full.
test.runIf(process.platform === 'linux')('a full disk is bad input that names TMPDIR', async () => {
  const measured = withEngine({ threads: 1 }, (engine) => {
    symlinkSync('/dev/full', `${engine.folder}/shuffle-0`);
    return measureOn(engine, plans(), { left }, DEFAULT_CLUSTER, SPILLING, { threads: 1 });
  });
  await expect(measured).rejects.toThrow(InputError);
  await expect(measured).rejects.toThrow(/no room .* TMPDIR/);
});

test('--out takes a new or empty folder and nothing else', async () => {
  mkdirSync(scratch('empty'));
  writeFileSync(scratch('file'), '');
  await checkOutFolder(scratch('empty'));
  await checkOutFolder(scratch('new', 'deeper'));
  await expect(checkOutFolder(scratch())).rejects.toThrow('not empty');
  await expect(checkOutFolder(scratch('file'))).rejects.toThrow('a file is in the way');
  await expect(checkOutFolder(scratch('file', 'below'))).rejects.toThrow('a file is in the way');
  await expect(checkOutFolder('s3://bucket/key')).rejects.toThrow('URL');
});
