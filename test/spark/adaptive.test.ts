import { expect, test } from 'vitest';
import { adaptiveTasks, coalesce, skewLimits, splitBlocks } from '../../src/spark/aqe.js';
import { DEFAULT_CLUSTER } from '../../src/spark/cluster.js';
import { resolveSettings } from '../../src/spark/settings.js';

const settings = {
  ...resolveSettings(DEFAULT_CLUSTER).adaptive,
  skewThresholdBytes: 256,
  advisoryBytes: 64,
  minPartitionBytes: 1,
  minPartitions: 1,
};
const starts = (ranges: { from: number }[]) => ranges.map(({ from }) => from);

test('the threshold is the larger of the setting and five medians', () => {
  expect(skewLimits([10, 10, 900, 10], settings)).toEqual({
    medianBytes: 10,
    thresholdBytes: 256,
    targetBytes: 64,
  });
  expect(skewLimits([100, 100, 900, 100], settings)).toEqual({
    medianBytes: 100,
    thresholdBytes: 500,
    targetBytes: 100,
  });
});

test.each([
  [
    [60, 60, 60],
    [0, 1, 2],
  ],
  [
    [50, 50, 50, 50],
    [0, 2],
  ],
  [
    [90, 15, 90],
    [0, 2],
  ],
  [[900], [0]],
  [[0, 900, 0], [0]],
])('blocks %j are cut at %j for a target of 100', (blocks, expected) => {
  expect(starts(splitBlocks(blocks, 100))).toEqual(expected);
});

test('neighbours merge up to the target, and a small last group joins the one before', () => {
  expect(starts(coalesce([40, 40, 40, 40, 90], { from: 0, to: 5 }, 100, 10))).toEqual([0, 2, 4]);
  expect(coalesce([100, 5], { from: 0, to: 2 }, 100, 10)).toEqual([{ from: 0, to: 2 }]);
});

test('a partition split on both sides pairs every piece with every other', () => {
  const side = (blocks: number[], splittable = true) => ({
    partitionBytes: [10, 10, 900, 10],
    blockBytes: () => blocks,
    splittable,
  });
  const splitTasks = (sides: ReturnType<typeof side>[]) =>
    adaptiveTasks(sides, settings).filter((task) => task.partitions.from === 2);
  expect(splitTasks([side([300, 300, 300]), side([450, 450])])).toHaveLength(6);
  expect(splitTasks([side([300, 300, 300]), side([450, 450], false)])).toHaveLength(3);
});
