import type { JoinType, Operation } from '../contract/terms.js';
import type { Field, FlatType } from './types.js';

export const AGGREGATES = [
  'count',
  'sum',
  'min',
  'max',
  'avg',
  'count-distinct',
  'collect',
] as const;

/** `data` is the left side of a join, and `other` the right. */
export type SideName = 'data' | 'other';

export interface Aggregate {
  readonly fn: (typeof AGGREGATES)[number];
  /** Null for the count of rows. */
  readonly field: Field | null;
  /** The result column: `count`, `sum_amount`. Never clashes with a key or another aggregate. */
  readonly as: string;
}

/** As in Spark, nulls come first going up and last going down. */
export interface SortField {
  readonly field: Field;
  readonly descending: boolean;
}

export interface Condition {
  readonly field: Field;
  readonly test: '=' | '!=' | '<' | '<=' | '>' | '>=' | 'in' | 'not in' | 'is null' | 'is not null';
  /** Values of the field's own type, spelled as in a KeyValue. */
  readonly values: readonly string[];
}

/** How Spark would load a table. */
export interface Source {
  /** Free of credentials and URL signatures; safe to print. */
  readonly paths: readonly string[];
  /** A Spark format name (`parquet`, `csv`, `json`, `delta`, `orc`), `table`, or `arrow`. */
  readonly format: string;
  /** Options for Spark's reader, such as a CSV file's `sep`. */
  readonly options: Readonly<Record<string, string>>;
}

export interface Side {
  readonly source: Source;
  /** Every top-level column of the table. */
  readonly fields: readonly Field[];
  readonly key: readonly Field[];
  /** The columns the operation takes in, in table order: `--select`, plus those it needs itself. */
  readonly selected: readonly Field[];
  /** All must hold. They filter this input, never the operation's result. */
  readonly where: readonly Condition[];
}

/**
 * The user's job with every name resolved. Its result, whatever the plan:
 * - group, aggregate: the key columns, then each aggregate.
 * - join: the columns of `data.join(other, keys, how)` over the selected columns, with the keys of
 *   `other` renamed to those of `data`.
 * - window: the selected columns, then `rowNumberAs`. Ties fall to the other flat selected columns,
 *   ascending, in table order.
 * - write: the selected columns, in one folder for each key.
 */
export interface Shuffle {
  readonly operation: Operation;
  readonly data: Side;
  readonly join: { readonly how: JoinType; readonly other: Side } | null;
  /** The types that are hashed: the key's own, or what Spark casts both sides of a join to. */
  readonly keyTypes: readonly FlatType[];
  readonly aggregates: readonly Aggregate[];
  readonly orderBy: readonly SortField[];
  readonly rowNumberAs: string;
}

export function getSide({ data, join }: Shuffle, name: SideName): Side {
  return name === 'data' ? data : join!.other;
}
