// The files of a partitioned write. A task writes one for each key that it holds, so a partition
// that is divided five ways gives five files for each of its keys.
import type { PredictedFiles } from '../contract/terms.js';
import { reportedBytes, splitBlocks } from '../spark/aqe.js';
import type { Cluster } from '../spark/cluster.js';
import { hashPartition } from '../spark/hash.js';
import type { WriteTarget } from '../spark/shuffle.js';
import { maximum, sum } from '../spark/statistics.js';
import {
  DELTA_PARTITIONS,
  distributionOf,
  largestFileBytes,
  splitsPartitions,
  writerSettings,
} from '../spark/table-writers.js';
import { bytesText, counted } from '../words.js';
import { blockShares, shuffledBytes } from './partition-bytes.js';
import type { ScaledProfile } from './scaled-profile.js';

/** Shuffle bytes for each byte of Parquet, as Iceberg takes them to be for snappy and for zstd. */
const COMPRESSION = { delta: 2, iceberg: 3 };

/** Keys of one size, and the share of their rows that each of their tasks takes. */
interface KeyGroup {
  readonly keys: number;
  readonly rows: number;
  /** Of each key, in the shuffle. */
  readonly bytes: number;
  readonly shares: readonly number[];
}

/** Delta fills one bin after another with a partition's blocks, from the smallest up. */
function packedBins(blocks: readonly number[], binBytes: number): number[] {
  const bins = [0];
  for (const bytes of blocks.toSorted((a, b) => a - b)) {
    if (bins.at(-1)! > 0 && bins.at(-1)! + bytes > binBytes) bins.push(0);
    bins[bins.length - 1]! += bytes;
  }
  return bins;
}

/** How a partition of these bytes, from map tasks with these shares of it, is divided among tasks. */
function divider(
  target: WriteTarget,
  cluster: Cluster,
): (bytes: number, shares: readonly number[]) => readonly number[] {
  if (distributionOf(target, cluster) === 'none') return (_, shares) => shares;
  const { enabled, splitsRebalance, advisoryBytes } = writerSettings(target, cluster).adaptive;
  const splits = enabled && splitsRebalance && splitsPartitions(target, cluster);
  return (bytes, shares) => {
    if (!splits || bytes <= advisoryBytes) return [1];
    const blocks = shares.map((share) => reportedBytes(share * bytes));
    const pieces =
      target.format === 'delta'
        ? packedBins(blocks, advisoryBytes)
        : splitBlocks(blocks, advisoryBytes).map(({ from, to }) => sum(blocks.slice(from, to)));
    const all = sum(pieces);
    return pieces.map((piece) => piece / all);
  };
}

function keyGroups(scaled: ScaledProfile, target: WriteTarget, cluster: Cluster): KeyGroup[] {
  const { left, keys, background, distinct } = scaled;
  const present = left.partitionRows.length;
  const count = target.format === 'delta' ? DELTA_PARTITIONS : present;
  const rowBytes = shuffledBytes(left, scaled).map(
    (bytes, at) => bytes / Math.max(1, left.partitionRows[at]!),
  );
  const otherRows = sum(background.map((rows) => rows.left));
  const otherBytes = sum(background.map((rows, at) => rows.left * rowBytes[at]!));
  const listed = keys.map(({ hash, rows }) => ({
    hash,
    rows: rows.left,
    bytes: rows.left * rowBytes[hashPartition(hash, present)]!,
  }));
  const divide = divider(target, cluster);
  const tasks = Array.from({ length: count }, () => ({
    bytes: otherBytes / count,
    hash: 0,
    most: 0,
  }));
  for (const { hash, bytes } of listed) {
    const task = tasks[hashPartition(hash, count)]!;
    task.bytes += bytes;
    if (bytes > task.most) Object.assign(task, { hash, most: bytes });
  }
  const known = new Map<number, readonly number[]>();
  const sharesOf = (partition: number): readonly number[] => {
    const { bytes, hash } = tasks[partition]!;
    const at = hashPartition(hash, present);
    if (!known.has(partition)) known.set(partition, divide(bytes, blockShares(left, at)));
    return known.get(partition)!;
  };
  const others = otherRows > 0 ? Math.max(1, distinct - keys.length) : 0;
  const each = { keys: others / count, rows: otherRows / others, bytes: otherBytes / others };
  return [
    ...listed.map((key) => ({ ...key, keys: 1, shares: sharesOf(hashPartition(key.hash, count)) })),
    ...(others > 0 ? tasks.map((_, at) => ({ ...each, shares: sharesOf(at) })) : []),
  ];
}

/** `changes` are settings beside the cluster's own. */
export function predictFiles(
  scaled: ScaledProfile,
  target: WriteTarget,
  changes: Cluster['conf'] = {},
): PredictedFiles {
  const cluster = { ...scaled.cluster, conf: { ...scaled.cluster.conf, ...changes } };
  const [compression, limit] = [COMPRESSION[target.format], largestFileBytes(target)];
  const groups = keyGroups(scaled, target, cluster);
  const filesOf = ({ keys, rows, bytes, shares }: KeyGroup): number => {
    const inTask = (share: number): number =>
      // A task may get none of a small key's rows.
      (1 - (1 - share) ** rows) * Math.max(1, Math.ceil((share * bytes) / compression / limit));
    return keys * sum(shares.map(inTask));
  };
  const count = Math.round(sum(groups.map(filesOf)));
  const total = sum(groups.map(({ keys, bytes }) => keys * bytes)) / compression;
  const largest = maximum(groups.map(({ bytes, shares }) => bytes * maximum(shares))) / compression;
  return {
    count,
    meanBytes: Math.round(total / Math.max(1, count)),
    largestBytes: Math.round(Math.min(limit, largest)),
  };
}

/** "about 40 files, of 12 MiB on average and 130 MiB at most". */
export function filesText({ count, meanBytes, largestBytes }: PredictedFiles): string {
  return `about ${counted(count, 'file')}, of ${bytesText(meanBytes)} on average and ${bytesText(largestBytes)} at most`;
}
