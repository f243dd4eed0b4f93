// skewdoc.baseline.json. Version 1 may gain fields and never lose one.
import type { KeyValue, Operation } from './terms.js';

export interface SideBaseline {
  readonly keyRatio: number;
  readonly nullShare: number;
  /** By value, so that two keys that swap ranks do not move in the file. */
  readonly keys: readonly { readonly value: KeyValue; readonly share: number }[];
  /** No other key had more than this share. */
  readonly unlistedShare: number;
}

export interface BaselineEntry {
  readonly check: string;
  readonly key: readonly string[];
  readonly operation: Operation;
  readonly partitions: number;
  readonly skewRatio: number;
  readonly data: SideBaseline;
  readonly other?: SideBaseline;
}

export interface Baseline {
  readonly baselineVersion: 1;
  /** Set when key values are labels: the label of a fixed text, which tells one salt from another. */
  readonly redactedWith?: string;
  readonly entries: readonly BaselineEntry[];
}
