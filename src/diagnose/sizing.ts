import { MIB } from '../spark/settings.js';
import { collapsesKeys, makesFolders } from '../spark/shuffle.js';
import { maximum, sum } from '../spark/statistics.js';
import { writerOf } from '../spark/table-writers.js';
import { shuffledBytes } from './partition-bytes.js';
import type { ScaledProfile } from './scaled-profile.js';
import { predictFiles } from './written-files.js';

/** A shuffle partition or an output file of about this size keeps a task busy without spilling. */
export const GOOD_TASK_BYTES = 128 * MIB;
/** Below this, a third task for each core costs more than it evens out. */
const WORTHWHILE_TASK_BYTES = 16 * MIB;

/** Estimates at `--scale`. Shuffle bytes are compressed. */
export interface ShuffleSizing {
  readonly shuffleBytes: number;
  readonly largestPartitionBytes: number;
  readonly inputSplits: number;
  readonly advisedPartitions: number;
  /** What a write makes. */
  readonly output: { readonly files: number; readonly largestFileBytes: number } | null;
}

/** Two or three tasks a core, or more in whole waves where that would make them too large. */
function partitionsFor(shuffleBytes: number, cores: number): number {
  const waves = shuffleBytes / (3 * cores) >= WORTHWHILE_TASK_BYTES ? 3 : 2;
  return cores * Math.max(waves, Math.ceil(shuffleBytes / GOOD_TASK_BYTES / cores));
}

function estimatePartitionBytes(scaled: ScaledProfile): number[] {
  const { shuffle, left, sides, distinct } = scaled;
  const { partials, width } = left.profile;
  if (partials && collapsesKeys(shuffle)) {
    const growth = Math.max(left.tasksPerMap, distinct / Math.max(1, left.profile.distinct.value));
    return partials.partitionRows.map(
      (rows) => rows * Math.min(left.scale, growth) * width.shuffleBytes,
    );
  }
  const bySide = sides.map((side) => shuffledBytes(side, scaled));
  return left.partitionRows.map((_, at) => sum(bySide.map((bytes) => bytes[at]!)));
}

function estimateOutput(scaled: ScaledProfile): ShuffleSizing['output'] {
  const { left, keys, distinct, shuffle } = scaled;
  const writer = writerOf(shuffle);
  if (writer) {
    const { count, largestBytes } = predictFiles(scaled, writer);
    return { files: count, largestFileBytes: largestBytes };
  }
  const storedPerRow = left.profile.input.bytes / Math.max(1, left.profile.inputRows.value);
  const largestKeyRows = Math.max(1, maximum(keys.map((key) => key.rows.left)));
  return {
    files: left.rows === 0 ? 0 : Math.round(distinct),
    largestFileBytes: Math.round(largestKeyRows * storedPerRow),
  };
}

export function estimateSizing(scaled: ScaledProfile): ShuffleSizing {
  const { shuffle, sides, cluster } = scaled;
  const bytes = estimatePartitionBytes(scaled);
  const countSplits = ({ scale, mapTasks, profile }: (typeof sides)[number]): number =>
    scale > 1 ? mapTasks : profile.input.mapTasks.length;
  return {
    shuffleBytes: Math.round(sum(bytes)),
    largestPartitionBytes: Math.round(maximum(bytes)),
    inputSplits: sum(sides.map(countSplits)),
    advisedPartitions: partitionsFor(sum(bytes), cluster.cores),
    output: makesFolders(shuffle) ? estimateOutput(scaled) : null,
  };
}
