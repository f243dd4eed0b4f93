// What an exchange writes, by which AQE decides the tasks that read it.
import type { MapTask, SampledRows, SideProfile } from '../../profile/profile.js';
import type { ShuffleSizes } from '../../spark/aqe.js';
import { hashPartition } from '../../spark/hash.js';
import { maySplit } from '../../spark/join-rules.js';
import { CHUNK_BYTES, STREAM_BYTES } from '../../spark/shuffle-blocks.js';
import { LENGTH_PREFIX_BYTES } from '../../spark/shuffle-bytes.js';
import { isRebalance, type Shuffle, type SideName } from '../../spark/shuffle.js';

export interface ExchangeSize {
  readonly partitions: readonly MapTask[];
  /** As they would be in production. */
  readonly sizes: ShuffleSizes;
}

function isSplittable(shuffle: Shuffle, side: SideName): boolean {
  if (shuffle.operation !== 'join') return isRebalance(shuffle);
  const { isPartitioningReused, hasIndirectSide } = shuffle.inQuery ?? {};
  return maySplit(shuffle.how, side) && !isPartitioningReused && !hasIndirectSide;
}

function compressedRowBytes({ rowBytes, compression }: SampledRows): number {
  return ((rowBytes + LENGTH_PREFIX_BYTES) * compression.at(-1)!) / CHUNK_BYTES;
}

/** Of an exchange that AQE does not split. */
export function plainSize(
  rows: readonly number[],
  bytes: readonly number[],
  scale: number,
): ExchangeSize {
  const partitionBytes = bytes.map((own) => own * scale);
  return {
    partitions: rows.map((own, at) => ({ rows: own, bytes: Math.round(bytes[at]!) })),
    sizes: { partitionBytes, blockBytes: (at) => [partitionBytes[at]!], splittable: false },
  };
}

export function profiledSize(
  shuffle: Shuffle,
  name: SideName,
  { partials, partitionRows, input, width, top, ordinaryRows, heavyPartitions }: SideProfile,
  scale: number,
): ExchangeSize {
  const rows = partials?.partitionRows ?? partitionRows;
  const usual = ordinaryRows ? compressedRowBytes(ordinaryRows) : width.shuffleBytes;
  const bytes = rows.map(
    (own) => own * usual + Math.min(own, input.mapTasks.length) * STREAM_BYTES,
  );
  for (const { hash, rows: own, sampled } of top)
    if (sampled)
      bytes[hashPartition(hash, rows.length)]! += own.value * (compressedRowBytes(sampled) - usual);
  const { partitions, sizes } = plainSize(rows, bytes, scale);
  const blockBytes = (at: number): number[] => {
    const heavy = heavyPartitions.find(({ partition }) => partition === at);
    return (heavy?.rowsByTask ?? [rows[at]!]).map(
      (own) => (own * sizes.partitionBytes[at]!) / rows[at]!,
    );
  };
  return { partitions, sizes: { ...sizes, blockBytes, splittable: isSplittable(shuffle, name) } };
}
