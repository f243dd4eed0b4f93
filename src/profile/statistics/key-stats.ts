import type { Figure } from '../figure.js';
import type { PackedKeys } from '../keys/packed-keys.js';
import type { SideProfile } from '../profile.js';
import type { PassCounts } from '../counting/pass-counts.js';

/** What is known of one key over a whole table, whether from all of its rows or from a sample. */
export interface KeyStats extends Pick<
  SideProfile,
  | 'fraction'
  | 'inputRows'
  | 'rows'
  | 'nullRows'
  | 'uncastableRows'
  | 'distinct'
  | 'largestPartitionRows'
> {
  /** The counts in the rows that were read. */
  readonly passCounts: PassCounts;
  readonly partitionRows: Float64Array;
  readonly nullPartitionRows: Float64Array;
  /** Every key seen if all were counted; otherwise the frequent ones. */
  readonly notable: PackedKeys;
  /** The rows of each notable key, or 0 for one that cannot be told from noise. */
  readonly listableRows: Float64Array;
  /** No key that is not listable has more rows. */
  readonly noiseRows: number;
  /** Rows that each map task reads. */
  readonly taskRows: readonly number[];
  countRows(keys: PackedKeys, at: number): Figure;
  rowsByTask(partition: number): number[];
  partials(): SideProfile['partials'];
}
