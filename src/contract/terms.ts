// The words that flags, reports and stored files share. A list may grow; nothing leaves it.

export const OPERATIONS = ['group', 'aggregate', 'join', 'window', 'write', 'apply'] as const;

export type Operation = (typeof OPERATIONS)[number];

export const JOIN_TYPES = ['inner', 'left', 'right', 'full', 'semi', 'anti'] as const;

export type JoinType = (typeof JOIN_TYPES)[number];

/**
 * One value for each key column, as text that loses nothing: `true`, `-12`, `1.50`, `NaN`,
 * `2024-02-29`, `2024-02-29 13:00:00.25` (timestamps in UTC), and `0x00ff` for binary.
 */
export type KeyValue = readonly (string | null)[];

export type Severity = 'none' | 'moderate' | 'severe';

/** What the data's shape does to this job, on this cluster, after what Spark does by itself. */
export type Impact = 'none' | 'handled' | 'straggler' | 'memory';

/** `harm` is an impact of `memory` or `straggler`. */
export const FAIL_ON = ['severe', 'moderate', 'harm'] as const;

export const RULE_IDS = [
  'hot-key',
  'null-key',
  'placeholder-key',
  'low-cardinality',
  'hash-collision',
  'wide-rows',
  'join-explosion',
  'key-type-mismatch',
  'aqe-blind',
  'partition-count',
  'uneven-input',
  'small-files',
  'memory-risk',
  'single-partition',
  'range-join',
] as const;

export type RuleId = (typeof RULE_IDS)[number];

export const STRATEGY_IDS = [
  'salt',
  'isolate',
  'broadcast',
  'nulls',
  'aqe',
  'combine',
  'repartition',
  'range',
  'partitioner',
  'prune',
  'dedupe',
  'bin',
  'format',
] as const;

export type StrategyId = (typeof STRATEGY_IDS)[number];

export interface Setting {
  readonly name: string;
  readonly value: string;
  /** `session` settings work in a running application; `submit` ones must go to spark-submit. */
  readonly scope: 'session' | 'submit';
  readonly why: string;
}

/** The files that a write is predicted to make. */
export interface PredictedFiles {
  readonly count: number;
  readonly meanBytes: number;
  readonly largestBytes: number;
}

export interface Rejection {
  readonly strategy: StrategyId;
  readonly reason: string;
}

export const SIMPLE_KINDS = [
  'boolean',
  'byte',
  'short',
  'int',
  'long',
  'float',
  'double',
  'string',
  'binary',
  'date',
  'timestamp',
  'timestamp_ntz',
] as const;

export interface Spread {
  readonly min: number;
  readonly median: number;
  readonly p75: number;
  readonly max: number;
}

export const AGGREGATES = [
  'count',
  'sum',
  'min',
  'max',
  'avg',
  'count-distinct',
  'collect',
  'collect-set',
] as const;

/** What reports, stored files and emitted code call the two sides of a join. */
export const SIDE_LABELS = { left: 'data', right: 'other' } as const;
