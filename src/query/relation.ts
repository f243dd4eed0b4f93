// A query with every name resolved and every cast spelled out, as Catalyst's analyzer leaves it.
// The two unions share a file because each holds the other.
import type { JoinType } from '../contract/terms.js';
import type { Table, TableFormat, WriteTarget } from '../spark/shuffle.js';
import type { BlindSpot, Span } from './span.js';
import type { SqlType } from './sql-type.js';

/** A column of some relation. Its id is unique in the query, so names never clash. */
export interface Attribute {
  readonly kind: 'attribute';
  readonly id: number;
  readonly name: string;
  readonly type: SqlType;
  /** Where it was mentioned. */
  readonly span?: Span;
}

export interface SortKey {
  readonly value: TypedExpr;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

/** An offset is a literal: an int for rows, or what can be added to the sort key for a range. */
export type FrameBound =
  | { readonly kind: 'unbounded' | 'current' }
  | { readonly kind: 'preceding' | 'following'; readonly offset: TypedExpr };

export interface Frame {
  readonly unit: 'rows' | 'range';
  readonly from: FrameBound;
  readonly to: FrameBound;
}

export type TypedExpr =
  | Attribute
  | ({ readonly type: SqlType; readonly span?: Span } & (
      | {
          readonly kind: 'literal';
          /** Spelled as in a KeyValue; an interval is its count. A nested literal is always null. */
          readonly text: string | null;
        }
      | { readonly kind: 'cast'; readonly args: readonly [TypedExpr]; readonly isTry?: true }
      /** A scalar function or an operator, by the one name that `builtins/` gives it. */
      | { readonly kind: 'call'; readonly fn: string; readonly args: readonly TypedExpr[] }
      /** A struct's member, by position. */
      | { readonly kind: 'member'; readonly args: readonly [TypedExpr]; readonly index: number }
      /** Its one argument is its body. */
      | {
          readonly kind: 'lambda';
          readonly parameters: readonly Attribute[];
          readonly args: readonly [TypedExpr];
        }
      | ({ readonly kind: 'opaque'; readonly args: readonly TypedExpr[] } & BlindSpot)
      /** `in` compares `args` with the plan's columns. The plan may use attributes from outside it. */
      | {
          readonly kind: 'subquery';
          readonly form: 'scalar' | 'exists' | 'in';
          readonly args: readonly TypedExpr[];
          readonly plan: Relation;
        }
    ));

/** `value` is `as` itself where a column only passes through. */
export interface Named {
  readonly as: Attribute;
  readonly value: TypedExpr;
}

export interface AggregateCall {
  readonly as: Attribute;
  /** `count` with no argument counts rows. */
  readonly fn: string;
  readonly args: readonly TypedExpr[];
  readonly isDistinct?: true;
  readonly ignoresNulls?: true;
  readonly filter?: TypedExpr;
  /** Set for a function that skewdoc does not know. */
  readonly blindSpot?: BlindSpot;
  readonly span?: Span;
}

export interface WindowCall extends AggregateCall {
  /** Always spelled out, even where the function ignores it. */
  readonly frame: Frame;
}

export type JoinHint = 'broadcast' | 'merge' | 'shuffle hash' | 'replicate';

export type JoinMethod = 'sort merge' | 'shuffled hash' | 'broadcast' | 'nested loop' | 'cartesian';

/** What the planner chose for a join. */
export interface JoinChoice {
  readonly method: JoinMethod;
  /** The side that is broadcast, or built into a hash table. */
  readonly build: 'left' | 'right' | null;
  /** Equal in pairs, and of one type in each pair. `a <=> b` gives two pairs that hold no null. */
  readonly leftKeys: readonly TypedExpr[];
  readonly rightKeys: readonly TypedExpr[];
  /** The part of the condition that the keys leave. */
  readonly residual: TypedExpr | null;
  /** A NOT IN on one column: a null on the right removes every row. */
  readonly isNullAware?: true;
}

/** How rows are dealt out to tasks. */
export type Partitioning =
  | { readonly kind: 'hash'; readonly keys: readonly TypedExpr[]; readonly count: number }
  | { readonly kind: 'range'; readonly order: readonly SortKey[]; readonly count: number }
  | { readonly kind: 'round robin'; readonly count: number }
  | { readonly kind: 'single' };

type Operator =
  /** Each of `output` has the name of the table's column that it reads. */
  | { readonly kind: 'scan'; readonly table: Table; readonly output: readonly Attribute[] }
  /** With no columns and one row, a SELECT without FROM. */
  | {
      readonly kind: 'values';
      readonly rows: readonly (readonly TypedExpr[])[];
      readonly output: readonly Attribute[];
    }
  | {
      readonly kind: 'range';
      readonly start: bigint;
      readonly end: bigint;
      readonly step: bigint;
      readonly slices: number | null;
      readonly output: readonly [Attribute];
    }
  | { readonly kind: 'project'; readonly child: Relation; readonly columns: readonly Named[] }
  | { readonly kind: 'filter'; readonly child: Relation; readonly condition: TypedExpr }
  /** A cross join is an inner one with no condition. */
  | {
      readonly kind: 'join';
      readonly left: Relation;
      readonly right: Relation;
      readonly how: JoinType;
      readonly condition: TypedExpr | null;
      /** Makes a semi join keep every left row, with this column to say whether it matched. */
      readonly exists?: Attribute;
      readonly hints?: { readonly left?: JoinHint; readonly right?: JoinHint };
      readonly choice?: JoinChoice;
    }
  /** Gives its keys, then its aggregates. DISTINCT is an aggregate with only keys. */
  | {
      readonly kind: 'aggregate';
      readonly child: Relation;
      readonly keys: readonly Named[];
      readonly aggregates: readonly AggregateCall[];
    }
  /** Each row once for each projection, as grouping sets need. */
  | {
      readonly kind: 'expand';
      readonly child: Relation;
      readonly projections: readonly (readonly TypedExpr[])[];
      readonly output: readonly Attribute[];
    }
  /** Gives the child's columns, then its functions. */
  | {
      readonly kind: 'window';
      readonly child: Relation;
      readonly partitionBy: readonly TypedExpr[];
      readonly orderBy: readonly SortKey[];
      readonly functions: readonly WindowCall[];
    }
  /**
   * Within each task and key, keeps the rows ranked up to `count` (WindowGroupLimit). With ties,
   * Spark learns that a rank is too high only from a row that it has already passed on.
   */
  | {
      readonly kind: 'group limit';
      readonly child: Relation;
      readonly partitionBy: readonly TypedExpr[];
      readonly orderBy: readonly SortKey[];
      readonly rank: 'row_number' | 'rank' | 'dense_rank';
      readonly count: number;
    }
  /** Gives the child's columns, then `generated`. `inline` and `stack` are written as these. */
  | {
      readonly kind: 'generate';
      readonly child: Relation;
      readonly fn: 'explode' | 'posexplode';
      /** An array or a map. */
      readonly collection: TypedExpr;
      readonly isOuter: boolean;
      readonly generated: readonly Attribute[];
    }
  /** UNION ALL, by position. Every child has the types of `output`, whose ids are its own. */
  | {
      readonly kind: 'union';
      readonly children: readonly Relation[];
      readonly output: readonly Attribute[];
    }
  /** Gives the left's columns. The planner turns it into joins and aggregates. */
  | {
      readonly kind: 'set operation';
      readonly operation: 'intersect' | 'except';
      readonly isAll: boolean;
      readonly left: Relation;
      readonly right: Relation;
    }
  /** ORDER BY is global; SORT BY is within each task. */
  | {
      readonly kind: 'sort';
      readonly child: Relation;
      readonly order: readonly SortKey[];
      readonly isGlobal: boolean;
    }
  | {
      readonly kind: 'limit';
      readonly child: Relation;
      readonly count: number | null;
      readonly offset: number;
    }
  /** A shuffle that the user asks for. With no keys, `hash` and `rebalance` go round robin. */
  | {
      readonly kind: 'repartition';
      readonly child: Relation;
      readonly method: 'hash' | 'range' | 'rebalance' | 'coalesce';
      readonly keys: readonly SortKey[];
      readonly count: number | null;
      /** Set where the format of a write's target asks for it, and not the user. */
      readonly writer?: TableFormat;
      /** Its one key is the partition's number (`repartitionById`), which SQL cannot say. */
      readonly isById?: true;
    }
  /** A wish for the nearest join above it. */
  | { readonly kind: 'hint'; readonly child: Relation; readonly hint: JoinHint }
  /** Only ever the root. Nothing is written. */
  | {
      readonly kind: 'write';
      readonly child: Relation;
      readonly partitionBy: readonly Attribute[];
      readonly target?: WriteTarget;
    }
  /** Placed by the planner: a row's task is from here on its partition. */
  | { readonly kind: 'exchange'; readonly child: Relation; readonly partitioning: Partitioning }
  /** An operator whose rows cannot be known. Its children's shuffles still can. */
  | {
      readonly kind: 'opaque';
      readonly children: readonly Relation[];
      readonly output: readonly Attribute[];
      readonly reason: string;
    };

/** `span` is the clause that asks for it: `LEFT JOIN b ON a.k = b.k`, `GROUP BY k`, `f() OVER (…)`. */
export type Relation = Operator & { readonly span?: Span };

export type RelationOf<Kind extends Relation['kind']> = Extract<Relation, { kind: Kind }>;
export type ExprOf<Kind extends TypedExpr['kind']> = Extract<TypedExpr, { kind: Kind }>;
