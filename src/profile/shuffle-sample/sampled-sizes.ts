// From the sampled rows to the figures that a Profile keeps.
import { hashPartition } from '../../spark/hash.js';
import { CHUNK_BYTES, compressedBytes, HEADER_BYTES } from '../../spark/shuffle-blocks.js';
import { LENGTH_PREFIX_BYTES } from '../../spark/shuffle-bytes.js';
import { sum } from '../../spark/statistics.js';
import type { KeyCount, SampledRows, SideProfile } from '../profile.js';
import { lz4Bytes, measureCompression, samplingError } from './compression.js';
import type { RowSample } from './row-sample.js';

/** Smaller pieces would be cut through too many of their rows. */
const LEAST_PIECE_BYTES = 2048;
/** Fewer of a key's bytes than this say little of how a block of them compresses. */
const LEAST_BYTES = 4096;
/** A factor below this is noise in what the other rows were taken to cost. */
const LEAST_MIXING = 0.5;

function describeRows(sample: RowSample, lists: readonly number[][]): SampledRows {
  const all = lists.flat();
  const whole = sample.toRun(all);
  const runs = lists.length === 1 ? [whole] : lists.map((list) => sample.toRun(list));
  return {
    rowBytes: whole.bytes.length / all.length - LENGTH_PREFIX_BYTES,
    compression: measureCompression(runs, whole),
    error: samplingError(whole),
  };
}

/** The rows of the block in which a typical row of the partition lies. */
function blockRows({ heavyPartitions, partitionRows }: SideProfile, partition: number): number {
  const heavy = heavyPartitions.find((each) => each.partition === partition);
  const byTask = heavy?.rowsByTask ?? [partitionRows[partition]!];
  return sum(byTask.map((rows) => rows ** 2)) / Math.max(1, sum(byTask));
}

/**
 * Rows of several keys, taking turns, compress worse than each key's would alone. Gives what the
 * hot `keys` of one partition add to it, as a multiple of what they cost alone.
 */
function mixingFactor(
  profile: SideProfile,
  sample: RowSample,
  partition: number,
  keys: ReadonlyMap<number, SampledRows>,
): number {
  const isHot = (id: number): boolean => keys.has(sample.hashes[id]!);
  const places = sample.hot.get(partition)!;
  const hotRows = places.map((list) => list.filter(isHot).length);
  // Where the keys lie in a run, the other places have a stray row or none.
  const list = places.filter((_, at) => hotRows[at]! >= sum(hotRows) / places.length / 4).flat();
  const { bytes } = sample.toRun(list);
  const blockBytes = (blockRows(profile, partition) * bytes.length) / list.length;
  const pieceBytes = Math.min(CHUNK_BYTES, Math.max(LEAST_PIECE_BYTES, blockBytes));
  const pieces = Math.ceil(bytes.length / pieceBytes);
  const edge = (piece: number): number => Math.floor((piece * bytes.length) / pieces);
  let together = 0;
  for (let piece = 0; piece < pieces; piece++)
    together += lz4Bytes(bytes.subarray(edge(piece), edge(piece + 1)));

  /** What these rows are taken to cost apart from the rest, in blocks of the partition's size. */
  const apart = (rows: readonly number[], sampled: SampledRows | undefined): number => {
    if (!sampled || rows.length === 0) return 0;
    const blocks = bytes.length / Math.max(blockBytes, LEAST_PIECE_BYTES);
    const rawBytes = sample.rawBytes(rows) / blocks;
    const headers = HEADER_BYTES * (Math.ceil(rawBytes / CHUNK_BYTES) - 1);
    return blocks * (compressedBytes(rawBytes, sampled.compression) - headers);
  };
  const others = apart(
    list.filter((id) => !isHot(id)),
    profile.ordinaryRows,
  );
  const alone = [...keys].map(([hash, sampled]) =>
    apart(
      list.filter((id) => sample.hashes[id] === hash),
      sampled,
    ),
  );
  return Math.max(LEAST_MIXING, (together - others) / sum(alone));
}

export function withSampledSizes(
  counted: SideProfile,
  sought: readonly KeyCount[],
  sample: RowSample,
): SideProfile {
  const hotKeys = sought.filter((key) => sample.holds(key, LEAST_BYTES));
  if (hotKeys.length === 0) return counted;
  const ordinary = [...sample.ordinary.values()].filter((list) => list.length > 0);
  const profile =
    ordinary.length > 0 ? { ...counted, ordinaryRows: describeRows(sample, ordinary) } : counted;
  const partitionOf = ({ hash }: KeyCount): number =>
    hashPartition(hash, profile.partitionRows.length);
  const sampled = new Map<KeyCount, SampledRows>();
  for (const partition of new Set(hotKeys.map(partitionOf))) {
    const own = hotKeys.filter((key) => partitionOf(key) === partition);
    const keys = new Map(
      own.map(({ hash }) => [hash, describeRows(sample, [sample.rowsOf(hash)])]),
    );
    const factor = mixingFactor(profile, sample, partition, keys);
    for (const key of own) {
      const alone = keys.get(key.hash)!;
      sampled.set(key, { ...alone, compression: alone.compression.map((bytes) => bytes * factor) });
    }
  }
  const top = profile.top.map((key) =>
    sampled.has(key) ? { ...key, sampled: sampled.get(key)! } : key,
  );
  return { ...profile, top };
}
