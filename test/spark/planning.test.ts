import { expect, test } from 'vitest';
import { DEFAULT_CLUSTER } from '../../src/spark/cluster.js';
import { inputSplits } from '../../src/spark/input-splits.js';
import { meanRowBytes } from '../../src/spark/row-size.js';
import { finishTime } from '../../src/spark/schedule.js';
import { modelledConf, parseBytes, resolveSettings } from '../../src/spark/settings.js';

const settings = {
  ...resolveSettings(DEFAULT_CLUSTER),
  maxSplitBytes: 128,
  openCostBytes: 4,
  minSplits: 1,
};
const splitSizes = (splittable: boolean) =>
  inputSplits(
    [200, 50, 30].map((bytes) => ({ bytes, splittable })),
    settings,
  ).map((split) => split.map(({ bytes }) => bytes));

test('files are cut, then packed largest first', () => {
  expect(splitSizes(true)).toEqual([[128], [72, 50], [30]]);
  expect(splitSizes(false)).toEqual([[200], [50, 30]]);
});

test('a long and a five-letter string make an UnsafeRow of 32 bytes', () => {
  const column = (kind: 'long' | 'string', valueBytes: number | null) => ({
    type: { kind },
    valueBytes,
    storedBytes: null,
  });
  expect(meanRowBytes([column('long', null), column('string', 5)])).toBe(32);
});

test('tasks start in order on the first free core', () => {
  expect(finishTime([3, 1, 1, 2], 2)).toBe(4);
  expect(finishTime([3, 1, 1, 2], 64)).toBe(3);
  expect(finishTime([], 4)).toBe(0);
});

test('sizes are powers of 1024', () => {
  expect(['1k', '2MB', '1GiB', '-1', '10b', 'big'].map((text) => parseBytes(text))).toEqual([
    1024,
    2 ** 21,
    2 ** 30,
    -1,
    10,
    null,
  ]);
});

test('only settings that the model reads may be kept', () => {
  const kept = { 'spark.executor.memory': '4g', 'spark.sql.shuffle.partitions': '50' };
  expect(modelledConf({ ...kept, 'spark.hadoop.fs.s3a.secret.key': 'x' })).toEqual(kept);
});
