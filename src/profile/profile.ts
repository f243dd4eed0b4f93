// What one pass over the data learns. Counts describe the data as it is, before any --scale.
import type { KeyValue } from '../contract/terms.js';
import type { RangeFacts } from '../spark/bins.js';
import type { Compression } from '../spark/shuffle-blocks.js';
import type { JoinShuffle, Shuffle } from '../spark/shuffle.js';
import type { Figure } from './figure.js';

/** A Profile lists at least this many keys when it can tell them from noise. */
export const LISTED_KEYS = 1000;

/** What a sample of some rows' selected columns showed. */
export interface SampledRows {
  /** Mean UnsafeRow bytes. */
  readonly rowBytes: number;
  readonly compression: Compression;
  /** The standard error of their compressed size, as a share of it. */
  readonly error: number;
}

export interface KeyCount {
  /** Of the hashed types, so after a join's cast. */
  readonly value: KeyValue;
  /** Spark's hash, from which its partition follows for any partition count. */
  readonly hash: number;
  readonly rows: Figure;
  /** Mean UnsafeRow bytes of this key's rows. Known only when weighed. */
  readonly rowBytes: number | null;
  /** Whether all its rows are equal in every selected column. Known only when weighed. */
  readonly identical: boolean | null;
  /** For the hot keys of a join or a write that was profiled on this machine. */
  readonly sampled?: SampledRows;
}

/** One of Spark's map tasks. */
export interface MapTask {
  readonly bytes: number;
  /** Rows it reads, before any filter. */
  readonly rows: number;
}

export interface FileSummary {
  readonly count: number;
  readonly medianBytes: number;
  /** The largest part that no split can cut: a row group, or a whole compressed text file. */
  readonly largestBlock: {
    readonly file: string;
    readonly bytes: number;
    readonly wholeFile: boolean;
  };
}

/** A table as a shuffle's map side sees it. */
export interface InputLayout {
  /** What the map tasks read. */
  readonly bytes: number;
  /** The size that Spark's planner goes by, which can count files that a filter rules out. */
  readonly plannerBytes: number;
  readonly mapTasks: readonly MapTask[];
  /** Null for a table that is not read from files, such as a view. */
  readonly files: FileSummary | null;
}

export interface RowWidth {
  /** Mean UnsafeRow bytes. */
  readonly rowBytes: number;
  /** Mean bytes a row adds to Spark's compressed shuffle files; an estimate within 2 times. */
  readonly shuffleBytes: number;
}

export interface SideProfile {
  readonly input: InputLayout;
  /** Rows in the files that were not pruned, before `where`. */
  readonly inputRows: Figure;
  /** Rows that pass `where`, null keys included. */
  readonly rows: Figure;
  /** Those of `rows` with a null in any raw key column. */
  readonly nullRows: Figure;
  /** Those of `rows` whose key is not null but becomes so in the join's cast. */
  readonly uncastableRows: number;
  /** Whether distinct raw keys were seen to become one in the cast. */
  readonly castMergesKeys: boolean;
  /** Distinct keys among `rows`; null is a key. */
  readonly distinct: Figure;
  /** Most rows first, ties by hash. Keys with nulls are here even if the join drops them. */
  readonly top: readonly KeyCount[];
  /** Rows of the hottest key outside `top`, which is empty when no key stands above the noise. */
  readonly largestUnlistedRows?: Figure;
  /** Rows that cross a plain shuffle, so without the null keys that Spark filters for a join. */
  readonly partitionRows: readonly number[];
  /** Rows of the largest partition, with the interval of a sample. */
  readonly largestPartitionRows: Figure;
  /** UnsafeRow bytes in each partition. Known only when weighed. */
  readonly partitionBytes: readonly number[] | null;
  /** For the 32 fullest partitions: the rows that each of `input.mapTasks` sends there. */
  readonly heavyPartitions: readonly {
    readonly partition: number;
    readonly rowsByTask: readonly number[];
  }[];
  /** For `aggregate`: distinct pairs of key and map task in each partition. */
  readonly partials: { readonly partitionRows: readonly number[]; readonly largest: Figure } | null;
  /** Of the selected columns. */
  readonly width: RowWidth;
  /** Where some keys are `sampled`: the rows of all the others. */
  readonly ordinaryRows?: SampledRows;
  /** The share of the rows that was read; 1 for a full scan. */
  readonly fraction: number;
}

export interface JoinedKey {
  readonly value: KeyValue;
  readonly hash: number;
  readonly leftRows: Figure;
  readonly rightRows: Figure;
  readonly outputRows: Figure;
}

export interface JoinProfile {
  readonly right: SideProfile;
  readonly outputRows: Figure;
  readonly partitionOutputRows: readonly number[];
  readonly largestPartitionOutputRows: Figure;
  /** The keys of either side's `top` and those with the most output, most output first. */
  readonly keys: readonly JoinedKey[];
  /**
   * With a condition beside the keys: the rows that it gives, or null if they were too many to
   * count. The output rows above are then those of the keys alone, which is the work.
   */
  readonly returnedRows?: number | null;
  /** Where that condition has a range that can be binned. */
  readonly range?: RangeFacts;
}

export type Profile = { readonly left: SideProfile } & (
  | { readonly shuffle: JoinShuffle; readonly join: JoinProfile }
  | { readonly shuffle: Exclude<Shuffle, JoinShuffle>; readonly join: null }
);

export function sideProfiles({ left, join }: Profile): SideProfile[] {
  return join ? [left, join.right] : [left];
}

export interface ScanOptions {
  /** A fraction the user fixed (1 for `--full`), or null to choose by the data's size. */
  readonly fraction: number | null;
  readonly seed: number;
  /** Read the selected columns too, to measure each key's width. */
  readonly weigh: boolean;
  /**
   * False when a verdict or a limit lies within the profile's bounds. The scan then recounts the
   * listed keys exactly or, if it is a sample the user did not fix, reads more.
   */
  readonly isSettled: (profile: Profile) => boolean;
}
