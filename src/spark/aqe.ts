// Adaptive execution (OptimizeSkewedJoin.scala, ShufflePartitionsUtil.scala). Take partitions of
// 10, 10, 900 and 10 MiB, the third written as nine blocks of 100 MiB. The median is 10, so the
// threshold is 256 MiB and the target 64 MiB: the third is read by nine tasks, a block each.
import type { AdaptiveSettings } from './settings.js';
import { toSpread, sum } from './statistics.js';

/** From `from` up to, not including, `to`. */
export interface Range {
  readonly from: number;
  readonly to: number;
}

export interface ShuffleSizes {
  readonly partitionBytes: readonly number[];
  /** A partition's bytes from each map task, in map order. Asked only of skewed partitions. */
  readonly blockBytes: (partition: number) => readonly number[];
  readonly splittable: boolean;
}

export interface AdaptiveTask {
  readonly partitions: Range;
  /** For each side, the map tasks whose blocks it reads; null for all of them. */
  readonly maps: readonly (Range | null)[];
}

const MERGED_PIECE_FACTOR = 1.2;
const SMALL_PIECE_FACTOR = 0.2;

/** A partition is skewed strictly above `thresholdBytes`, and cut into pieces near `targetBytes`. */
export function skewLimits(
  partitionBytes: readonly number[],
  settings: AdaptiveSettings,
): { medianBytes: number; thresholdBytes: number; targetBytes: number } {
  const medianBytes = Math.max(1, Math.floor(toSpread(partitionBytes).median));
  const thresholdBytes = Math.max(
    settings.skewThresholdBytes,
    Math.trunc(medianBytes * settings.skewFactor),
  );
  const even = partitionBytes.filter((bytes) => bytes <= thresholdBytes);
  const meanBytes = even.length === 0 ? 0 : Math.floor(sum(even) / even.length);
  return { medianBytes, thresholdBytes, targetBytes: Math.max(settings.advisoryBytes, meanBytes) };
}

/** Cuts a partition's blocks into runs. One run means that it is not split. */
export function splitBlocks(blocks: readonly number[], targetBytes: number): Range[] {
  const pieces: { from: number; to: number; bytes: number }[] = [];
  const close = (from: number, to: number, bytes: number): void => {
    const previous = pieces.at(-1);
    const merges =
      previous &&
      (bytes + previous.bytes < targetBytes * MERGED_PIECE_FACTOR ||
        Math.min(bytes, previous.bytes) < targetBytes * SMALL_PIECE_FACTOR);
    if (merges) Object.assign(previous, { to, bytes: previous.bytes + bytes });
    else pieces.push({ from, to, bytes });
  };
  let start = 0;
  let runBytes = 0;
  blocks.forEach((bytes, index) => {
    if (index > 0 && runBytes + bytes > targetBytes) {
      close(start, index, runBytes);
      [start, runBytes] = [index, 0];
    }
    runBytes += bytes;
  });
  close(start, blocks.length, runBytes);
  return pieces.map(({ from, to }) => ({ from, to }));
}

/** Merges neighbours within `range` up to the target. Groups of no bytes are dropped. */
export function coalesce(
  sizes: readonly number[],
  range: Range,
  targetBytes: number,
  minBytes: number,
): Range[] {
  const groups: { from: number; to: number; bytes: number }[] = [];
  let open = { from: range.from, to: range.from, bytes: 0 };
  const joinPrevious = (): void => {
    const previous = groups.at(-1)!;
    Object.assign(previous, { to: open.to, bytes: previous.bytes + open.bytes });
  };
  for (let partition = range.from; partition < range.to; partition++) {
    const bytes = sizes[partition]!;
    if (partition > open.from && open.bytes + bytes > targetBytes) {
      const isSmall = open.bytes < minBytes;
      const joinsPrevious = isSmall && groups.length > 0 && groups.at(-1)!.bytes < bytes;
      if (joinsPrevious) joinPrevious();
      else if (!isSmall && open.bytes > 0) groups.push(open);
      if (joinsPrevious || !isSmall) open = { from: partition, to: partition, bytes: 0 };
    }
    open.to = partition + 1;
    open.bytes += bytes;
  }
  if (open.bytes < minBytes && groups.length > 0) joinPrevious();
  else if (open.bytes > 0) groups.push(open);
  return groups.map(({ from, to }) => ({ from, to }));
}

type Splitter = (partition: number) => (Range | null)[];

function createSplitter(
  side: ShuffleSizes,
  settings: AdaptiveSettings,
  isRebalance: boolean,
): Splitter {
  const { thresholdBytes, targetBytes } = isRebalance
    ? { thresholdBytes: settings.advisoryBytes, targetBytes: settings.advisoryBytes }
    : skewLimits(side.partitionBytes, settings);
  const isOn = side.splittable && (isRebalance || settings.skewJoin);
  return (partition) => {
    if (!isOn || side.partitionBytes[partition]! <= thresholdBytes) return [null];
    const pieces = splitBlocks(side.blockBytes(partition), targetBytes);
    return pieces.length > 1 ? pieces : [null];
  };
}

/**
 * The tasks that read a shuffle: the two sides of a join, or the one side of a REBALANCE. A side
 * that is not `splittable` is only coalesced.
 */
export function adaptiveTasks(
  sides: readonly ShuffleSizes[],
  settings: AdaptiveSettings,
): AdaptiveTask[] {
  const sizes = sides[0]!.partitionBytes.map((_, at) =>
    sum(sides.map((side) => side.partitionBytes[at]!)),
  );
  const perTask = Math.ceil(sum(sizes) / Math.max(1, settings.minPartitions));
  const targetBytes = Math.max(
    settings.minPartitionBytes,
    Math.min(settings.advisoryBytes, perTask),
  );
  const splitters = sides.map((side) => createSplitter(side, settings, sides.length === 1));
  const tasks: AdaptiveTask[] = [];
  const addWhole = (from: number, to: number): void => {
    const groups = settings.coalesce
      ? coalesce(sizes, { from, to }, targetBytes, settings.minPartitionBytes)
      : Array.from({ length: to - from }, (_, at) => ({ from: from + at, to: from + at + 1 }));
    for (const partitions of groups) tasks.push({ partitions, maps: sides.map(() => null) });
  };
  let wholeFrom = 0;
  for (let partition = 0; partition < sizes.length; partition++) {
    const pairings = splitters.reduce<(Range | null)[][]>(
      (chosen, split) => {
        const pieces = split(partition);
        return chosen.flatMap((maps) => pieces.map((piece) => [...maps, piece]));
      },
      [[]],
    );
    if (pairings.length === 1) continue;
    addWhole(wholeFrom, partition);
    for (const maps of pairings)
      tasks.push({ partitions: { from: partition, to: partition + 1 }, maps });
    wholeFrom = partition + 1;
  }
  addWhole(wholeFrom, sizes.length);
  return tasks;
}

/** A block's size as the driver hears it: rounded up to a power of 1.1 (MapStatus.scala). */
export function reportedBytes(bytes: number): number {
  if (bytes <= 0) return 0;
  return Math.trunc(1.1 ** Math.min(255, Math.max(1, Math.ceil(Math.log(bytes) / Math.log(1.1)))));
}
