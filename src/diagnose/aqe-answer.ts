// Will adaptive execution split a skewed partition by itself? Spark's own rule (spark/aqe.ts) is
// run on the block sizes that its driver would be told.
import { reportedBytes, skewLimits, splitBlocks } from '../spark/aqe.js';
import { isAtLeast } from '../spark/cluster.js';
import { hashPartition } from '../spark/hash.js';
import { maySplit } from '../spark/join-rules.js';
import type { AdaptiveSettings } from '../spark/settings.js';
import {
  changingKeyBytes,
  LENGTH_PREFIX_BYTES,
  partitionRowBytes,
} from '../spark/shuffle-bytes.js';
import { maximum, sum, toSpread } from '../spark/statistics.js';
import { bytesText, countText } from '../words.js';
import { broadcastOption } from './broadcast-sizes.js';
import type { ScaledProfile, ScaledSide } from './scaled-profile.js';
import type { Verdict } from './verdict.js';

type Answer = 'yes' | 'no' | 'borderline';

export interface AqeOutlook {
  /** Whether it mends the skew. */
  readonly answer: Answer;
  /** Whether Spark's plan will show a split, which can gain nothing. */
  readonly splits: Answer;
  readonly reason: string;
  /** Settings that would make it split. */
  readonly settings: Readonly<Record<string, string>>;
  /** What stands in the way, when something does. */
  readonly obstacle:
    | 'operation'
    | 'broadcast'
    | 'off'
    | 'join-type'
    | 'output'
    | 'averaged'
    | 'one-map'
    | 'size'
    | 'even'
    | null;
}

/** The answer is borderline when sizes this much smaller or larger would change it. */
const SIZE_DOUBT = 1.2;
/** Rounding up to a power of 1.1 adds this much on average. */
const MEAN_ROUNDING = 1.049;
/** With this much of a partition in one block, splitting peels off the rest and mends nothing. */
const ONE_MAP_SHARE = 0.9;
const MAX_MODELLED_BLOCKS = 20_000;
const COMPARED_KEYS = 30;
const PREFIX = 'spark.sql.adaptive.';

/** The share of a partition that each of production's map tasks writes. */
export function blockShares(
  side: ScaledSide,
  partition: number,
  tasksPerMap = side.tasksPerMap,
): number[] {
  const { heavyPartitions, input } = side.profile;
  const rows =
    heavyPartitions.find((heavy) => heavy.partition === partition)?.rowsByTask ??
    input.mapTasks.map((task) => task.rows);
  const copies = Math.max(1, Math.min(tasksPerMap, Math.floor(MAX_MODELLED_BLOCKS / rows.length)));
  const total = Math.max(1, sum(rows)) * copies;
  return rows.flatMap((count) => new Array<number>(copies).fill(count / total));
}

function compressedRowBytes(side: ScaledSide, { keys, shuffle }: ScaledProfile): number[] {
  const partitions = side.partitionRows.map((rows) => ({ rows, hottestKeyRows: 0 }));
  for (const { hash, rows } of keys) {
    const partition = partitions[hashPartition(hash, partitions.length)]!;
    partition.hottestKeyRows = Math.max(partition.hottestKeyRows, rows[side.name]);
  }
  const { top, width } = side.profile;
  const values = top.slice(0, COMPARED_KEYS).map(({ value }) => value);
  return partitionRowBytes(
    width.shuffleBytes,
    changingKeyBytes(shuffle.keyTypes, values),
    partitions,
  );
}

function estimatedBytes(side: ScaledSide, scaled: ScaledProfile): number[] {
  const { width, partitionBytes, partitionRows } = side.profile;
  const perRow = scaled.settings.shuffleCompress ? compressedRowBytes(side, scaled) : null;
  return side.partitionRows.map((rows, at) => {
    const weighed =
      partitionBytes && partitionRows[at]
        ? partitionBytes[at]! / partitionRows[at]
        : width.rowBytes;
    const bytes = perRow?.[at] ?? width.rowBytes + LENGTH_PREFIX_BYTES;
    return (rows * bytes * weighed) / width.rowBytes;
  });
}

const knownBytes = new WeakMap<ScaledSide, readonly number[]>();

/** Estimated compressed bytes of each partition. */
export function shuffledBytes(side: ScaledSide, scaled: ScaledProfile): readonly number[] {
  if (!knownBytes.has(side)) knownBytes.set(side, estimatedBytes(side, scaled));
  return knownBytes.get(side)!;
}

interface Attempt {
  readonly bytes: number;
  readonly thresholdBytes: number;
  readonly pieces: number;
}

/** What Spark's rule makes of a side's largest partition. */
function attempt(side: ScaledSide, sizes: readonly number[], settings: AdaptiveSettings): Attempt {
  const largest = sizes.indexOf(maximum(sizes));
  const shares = blockShares(side, largest);
  let blocks = shares.map((share) => reportedBytes(share * sizes[largest]!));
  let reported = sizes.map((bytes) => bytes * MEAN_ROUNDING);
  if (sizes.length > settings.averagedAbovePartitions) {
    const medianBlock = toSpread(sizes).median / shares.length;
    const factor = settings.accurateBlockSkewFactor;
    const accurateFrom = Math.min(
      settings.accurateBlockBytes,
      factor > 0 ? factor * medianBlock : Infinity,
    );
    const accurate =
      sum(shares.filter((share) => share * sizes[largest]! >= accurateFrom)) * sizes[largest]!;
    const mean = (sum(sizes) - accurate) / Math.max(1, sizes.filter((bytes) => bytes > 0).length);
    blocks = blocks.map((bytes, map) =>
      bytes === 0 || shares[map]! * sizes[largest]! >= accurateFrom ? bytes : mean / shares.length,
    );
    reported = sizes.map((bytes) => (bytes > 0 ? mean : 0));
  }
  reported[largest] = sum(blocks);
  const { thresholdBytes, targetBytes } = skewLimits(reported, settings);
  const pieces = sum(blocks) > thresholdBytes ? splitBlocks(blocks, targetBytes).length : 1;
  return { bytes: sizes[largest]!, thresholdBytes, pieces };
}

/** Settings under which a partition of this shape is split, in pieces that fill the cores. */
export function settingsThatSplit(side: ScaledSide, scaled: ScaledProfile): Record<string, string> {
  const { adaptive } = scaled.settings;
  const sizes = shuffledBytes(side, scaled);
  const [largest, median] = [maximum(sizes), toSpread(sizes).median];
  const size = (bytes: number): string => {
    const unit = bytes >= 4 * 1024 ** 2 ? 2 : 1;
    return `${Math.max(1, Math.floor(bytes / 1024 ** unit))}${unit === 2 ? 'm' : 'k'}`;
  };
  const piece = Math.min(largest / 4, sum(sizes) / (2 * scaled.cluster.cores));
  const changes: [boolean, string, string][] = [
    [!adaptive.enabled, `${PREFIX}enabled`, 'true'],
    [!adaptive.skewJoin, `${PREFIX}skewJoin.enabled`, 'true'],
    [
      largest < 2 * adaptive.skewThresholdBytes,
      `${PREFIX}skewJoin.skewedPartitionThresholdInBytes`,
      size(Math.min(2 * piece, largest / 3)),
    ],
    [largest < 1.5 * adaptive.skewFactor * median, `${PREFIX}skewJoin.skewedPartitionFactor`, '2'],
    [piece < adaptive.advisoryBytes / 2, `${PREFIX}advisoryPartitionSizeInBytes`, size(piece)],
    [
      sizes.length > adaptive.averagedAbovePartitions && adaptive.accurateBlockSkewFactor <= 0,
      'spark.shuffle.accurateBlockSkewedFactor',
      '5',
    ],
  ];
  return Object.fromEntries(
    changes.filter(([isNeeded]) => isNeeded).map(([, name, value]) => [name, value]),
  );
}

/** The side whose largest partition is the heavier. */
function skewedSide(scaled: ScaledProfile): ScaledSide {
  const largest = (side: ScaledSide): number => maximum(shuffledBytes(side, scaled));
  return scaled.sides.toSorted((a, b) => largest(b) - largest(a))[0]!;
}

const no = (obstacle: AqeOutlook['obstacle'], reason: string, settings = {}): AqeOutlook => ({
  answer: 'no',
  splits: 'no',
  obstacle,
  reason,
  settings,
});

function answerBySize(side: ScaledSide, scaled: ScaledProfile): AqeOutlook {
  const { adaptive } = scaled.settings;
  const sizes = shuffledBytes(side, scaled);
  const at = (factor: number): Attempt =>
    attempt(
      side,
      sizes.map((bytes) => bytes * factor),
      adaptive,
    );
  const { bytes, thresholdBytes, pieces } = at(1);
  const isClose = at(1 / SIZE_DOUBT).pieces > 1 !== at(SIZE_DOUBT).pieces > 1;
  const splits = isClose ? 'borderline' : pieces > 1 ? 'yes' : 'no';
  const settings = settingsThatSplit(side, scaled);
  const measure = `The largest partition is about ${bytesText(bytes)} compressed, against a threshold of ${bytesText(thresholdBytes)}`;
  const isInOneMap = maximum(blockShares(side, sizes.indexOf(bytes), 1)) > ONE_MAP_SHARE;
  const isClustered =
    isInOneMap && side.profile.input.mapTasks.filter((task) => task.rows > 0).length > 1;
  const oneMap =
    'One input split holds the rows of the largest partition, and AQE cannot split one map output';
  if (isClustered && pieces > 1 && side.tasksPerMap > 1) {
    const reason = `${oneMap}; it will split it only if production spreads them over several.`;
    return { answer: 'borderline', splits, obstacle: 'one-map', reason, settings: {} };
  }
  if (isClustered) {
    const peels = splits === 'yes' ? '; it will report a split, but only of the other rows' : '';
    return { ...no('one-map', `${oneMap}${peels}.`), splits };
  }
  if (isClose) {
    return {
      answer: 'borderline',
      splits,
      obstacle: 'size',
      reason: `${measure}: too close to call.`,
      settings,
    };
  }
  if (pieces > 1) {
    return {
      answer: 'yes',
      splits,
      obstacle: null,
      reason: `${measure}, so AQE splits it about ${countText(pieces)} ways.`,
      settings: {},
    };
  }
  if (isInOneMap && side.tasksPerMap === 1 && bytes > thresholdBytes)
    return no('one-map', `${oneMap}.`);
  if (bytes < 2 * toSpread(sizes).median)
    return no('even', 'No partition stands out by its input bytes, so there is nothing to split.');
  if (sizes.length > adaptive.averagedAbovePartitions && adaptive.accurateBlockSkewFactor <= 0) {
    const reason = `Above ${countText(adaptive.averagedAbovePartitions)} partitions, map tasks report every block under ${bytesText(adaptive.accurateBlockBytes)} as the average, which hides the skew.`;
    return no('averaged', reason, settings);
  }
  if (bytes <= thresholdBytes) return no('size', `${measure}.`, settings);
  return no('size', `${measure}, but it makes only one piece of the advisory size.`, settings);
}

export function aqeOutlook(scaled: ScaledProfile, verdict: Verdict): AqeOutlook {
  const { shuffle, settings, cluster } = scaled;
  if (shuffle.operation !== 'join') {
    const write =
      'AQE does not split repartition(key); it splits a write only under the REBALANCE hint.';
    return no(
      'operation',
      shuffle.operation === 'write'
        ? write
        : 'AQE splits only joins: here all rows of a key must meet in one task.',
    );
  }
  if (broadcastOption(scaled)?.isAutomatic)
    return no('broadcast', 'It need not: Spark broadcasts the small side.');
  if (!isAtLeast(cluster, 3, 0)) return no('off', 'Skew handling came with Spark 3.0.');
  const { how } = shuffle;
  const side = skewedSide(scaled);
  const splittable = scaled.sides.filter(({ name }) => maySplit(how, name));
  const answers = splittable.map((candidate) => answerBySize(candidate, scaled));
  const own = answers[splittable.indexOf(side)];
  if (!own) {
    const reason =
      how === 'full'
        ? 'AQE never splits a full outer join.'
        : `The skew is on the ${side.name}, which AQE cannot split in a ${how} join.`;
    return no('join-type', reason);
  }
  if (!settings.adaptive.enabled || !settings.adaptive.skewJoin) {
    return no('off', "AQE's skew handling is switched off.", settingsThatSplit(side, scaled));
  }
  const answer = answers.find((candidate) => candidate.answer === 'yes') ?? own;
  const { load, amount } = verdict.decidedBy;
  const explodes =
    load === 'output rows' &&
    verdict.severity !== 'none' &&
    amount > 2 * maximum(side.partitionRows);
  if (answer.answer === 'no' && explodes)
    return {
      ...no('output', 'The skew is in the output, and AQE counts only input bytes.'),
      splits: answer.splits,
    };
  return answer;
}
