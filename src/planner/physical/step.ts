import type { AggregateCall, Relation, RelationOf, TypedExpr } from '../../query/relation.js';
import type { QueryShuffle } from '../planned-query.js';

export interface StepInput {
  readonly rows: Relation;
  readonly keys: readonly TypedExpr[];
  readonly plannedBytes: number;
  /** Equal for exchanges that write the same files; null for none, or one of partial results. */
  readonly exchange: number | null;
  readonly isInPlace?: true;
}

/** A shuffle or a broadcast join, as the placing of exchanges finds it. */
export interface Step {
  readonly operator: QueryShuffle['operator'];
  readonly inputs: readonly StepInput[];
  readonly partitions: number;
  readonly after: readonly Step[];
  /** For an aggregate: those that this exchange carries partial results of. */
  readonly aggregates?: readonly AggregateCall[];
  readonly limit?: RelationOf<'group limit'>;
  /** Why Spark's own partitions may differ from run to run. */
  readonly doubt?: string;
}
