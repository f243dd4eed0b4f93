// What the planner makes of a whole query.
import type { Relation, RelationOf, TypedExpr } from '../query/relation.js';
import type { BlindSpot, Span } from '../query/span.js';
import type { Shuffle } from '../spark/shuffle.js';

/** The rows that one side of a shuffle takes in. */
export interface ShuffleInput {
  /** Below the exchange, so each row is in the map task that sends it. */
  readonly rows: Relation;
  /** Over the columns of `rows`, in the order in which they are hashed. Empty for one partition. */
  readonly keys: readonly TypedExpr[];
  /** Spark's own estimate of their size, with each table at its scale. */
  readonly plannedBytes: number;
  /** The names of the tables that they come from. */
  readonly tables: readonly string[];
}

/** One shuffle of a query: a join's two exchanges are one, and a broadcast join counts too. */
export interface QueryShuffle {
  /** From 1, in the order in which Spark can run them. */
  readonly id: number;
  readonly span?: Span;
  /** The same, as diagnoses know it. Its tables stand for the inputs, with a field for each key. */
  readonly shuffle: Shuffle;
  /** The operator that takes the rows in. */
  readonly operator: RelationOf<'join' | 'aggregate' | 'window' | 'repartition'>;
  readonly left: ShuffleInput;
  readonly right?: ShuffleInput;
  readonly partitions: number;
  /** The ids of the nearest shuffles before it. */
  readonly after: readonly number[];
  /** Why its rows cannot be counted. */
  readonly blindSpot: BlindSpot | null;
  /** Set when its keys or rows differ from run to run, as with `rand()` or an unordered LIMIT. */
  readonly randomness: {
    readonly span?: Span;
    readonly cause: string;
    /** It is a random number for each row, whose counts have a known error. */
    readonly isDrawn: boolean;
  } | null;
}

export interface PlannedQuery {
  /** With its exchanges placed and its joins chosen. Only uncorrelated scalar subqueries are left. */
  readonly root: Relation;
  readonly shuffles: readonly QueryShuffle[];
  /** What a user should know of the plan, such as a write that Spark does without a shuffle. */
  readonly notes: readonly string[];
}
