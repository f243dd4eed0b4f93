import type { Cluster } from '../spark/cluster.js';
import { inputSplits, type FileChunk } from '../spark/input-splits.js';
import { resolveSettings } from '../spark/settings.js';
import { sum } from '../spark/statistics.js';
import type { Dataset, Slice } from './dataset.js';

export interface MapTaskInput {
  /** Of its blocks, on disk. */
  readonly bytes: number;
  /** Whole blocks. Empty when the split holds the middle of none, as happens in Spark. */
  readonly slices: readonly Slice[];
}

/** Spark's map tasks over these files. A block goes to the split that holds its midpoint. */
export function planMapTasks({ files }: Dataset, cluster: Cluster): MapTaskInput[] {
  const ownedSlices = (chunk: FileChunk): Slice[] => {
    const { blocks, ...file } = files[chunk.file]!;
    const owned = blocks.filter((block) => {
      const middle = Math.min(block.start + Math.floor(block.bytes / 2), file.bytes - 1);
      return middle >= chunk.start && middle < chunk.start + chunk.bytes;
    });
    return owned.map((block) => ({ file, block }));
  };
  return inputSplits(files, resolveSettings(cluster)).map((split) => {
    const slices = split.flatMap(ownedSlices);
    return { bytes: sum(slices.map(({ block }) => block.bytes)), slices };
  });
}

/** The size that Spark's planner goes by. Only a Delta log tells it what pruning leaves. */
export function plannerBytes(whole: Dataset, pruned: Dataset): number {
  const { files } = whole.source.format === 'delta' ? pruned : whole;
  return sum(files.map(({ bytes }) => bytes));
}
