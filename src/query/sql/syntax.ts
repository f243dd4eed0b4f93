// Spark SQL as it was written. Chains of joins and set operations are lists, so they need no recursion.
import type { JoinType } from '../../contract/terms.js';
import type { Span } from '../span.js';
import type { SqlType } from '../sql-type.js';

export interface Name {
  readonly text: string;
  readonly span: Span;
}

export interface Ordering {
  readonly value: Expression;
  readonly descending: boolean;
  readonly nullsFirst: boolean;
}

export type Bound =
  | { readonly kind: 'current' }
  /** With no offset, unbounded. */
  | { readonly kind: 'preceding' | 'following'; readonly offset?: Expression };

export interface WindowSpec {
  /** The name of a window in the WINDOW clause, which then stands for the whole. */
  readonly name?: Name;
  readonly partitionBy: readonly Expression[];
  readonly orderBy: readonly Ordering[];
  readonly frame?: { readonly unit: 'rows' | 'range'; readonly from: Bound; readonly to: Bound };
}

export interface Call {
  readonly kind: 'call';
  /** In lower case. */
  readonly name: string;
  readonly args: readonly Expression[];
  readonly isDistinct?: boolean;
  readonly withinGroup?: readonly Ordering[];
  readonly filter?: Expression;
  readonly ignoresNulls?: boolean;
  readonly over?: WindowSpec;
  readonly span: Span;
}

export type Expression =
  | Call
  | ({ readonly span: Span } & (
      | { readonly kind: 'name'; readonly parts: readonly Name[] }
      | {
          readonly kind: 'star';
          readonly qualifier: readonly Name[];
          readonly except: readonly (readonly Name[])[];
        }
      | { readonly kind: 'literal'; readonly text: string | null; readonly type: SqlType }
      /** Before Spark 4.1, `'it''s'` is two literals side by side, and so reads as `joined`. */
      | { readonly kind: 'string'; readonly text: string; readonly joined: string }
      /** `DATE '2024-01-01'`, whose value may depend on the session's time zone. */
      | { readonly kind: 'datetime'; readonly type: string; readonly text: string }
      /** Anything with its own syntax, by the name that `builtins/` gives it. */
      | { readonly kind: 'operator'; readonly fn: string; readonly args: readonly Expression[] }
      | {
          readonly kind: 'cast';
          readonly value: Expression;
          readonly type: SqlType;
          readonly isTry: boolean;
        }
      | { readonly kind: 'member'; readonly value: Expression; readonly name: Name }
      | { readonly kind: 'index'; readonly value: Expression; readonly index: Expression }
      | { readonly kind: 'row'; readonly items: readonly Expression[] }
      /** Several names are for a generator's columns. */
      | { readonly kind: 'alias'; readonly value: Expression; readonly names: readonly Name[] }
      | { readonly kind: 'lambda'; readonly parameters: readonly Name[]; readonly body: Expression }
      | {
          readonly kind: 'subquery';
          readonly form: 'scalar' | 'exists' | 'in';
          readonly args: readonly Expression[];
          readonly query: Query;
        }
      /** Valid in Spark, but not modelled. `what` starts a sentence. */
      | { readonly kind: 'unmodelled'; readonly what: string; readonly args: readonly Expression[] }
    ));

export type ExpressionOf<Kind extends Expression['kind']> = Extract<Expression, { kind: Kind }>;

export interface Alias {
  readonly name: Name;
  readonly columns: readonly Name[];
}

export type Sample = { readonly span: Span } & (
  { readonly fraction: number } | { readonly rows: Expression }
);

export interface TableName {
  readonly kind: 'table';
  readonly parts: readonly Name[];
  /** `VERSION AS OF 3`, or options for the reader. */
  readonly variation?: Span;
  readonly span: Span;
}

export type SourceBody =
  | TableName
  | { readonly kind: 'derived'; readonly query: Query; readonly isLateral: boolean }
  | { readonly kind: 'function'; readonly call: Call }
  | { readonly kind: 'values'; readonly rows: readonly Expression[] }
  | { readonly kind: 'nested'; readonly from: From };

export interface Source {
  readonly body: SourceBody;
  readonly sample?: Sample;
  readonly alias?: Alias;
  readonly span: Span;
}

export interface Join {
  readonly kind: 'join';
  readonly how: JoinType;
  readonly right: Source;
  readonly on?: Expression;
  readonly using?: readonly Name[] | 'natural';
  readonly span: Span;
}

export interface LateralView {
  readonly kind: 'lateral view';
  readonly call: Call;
  readonly isOuter: boolean;
  readonly alias?: Name;
  readonly columns: readonly Name[];
  readonly span: Span;
}

export interface Pivot {
  readonly kind: 'pivot';
  readonly aggregates: readonly Expression[];
  readonly columns: readonly Name[];
  readonly values: readonly Expression[];
  readonly alias?: Alias;
  readonly span: Span;
}

export interface Unpivot {
  readonly kind: 'unpivot';
  readonly keepsNulls: boolean;
  readonly valueNames: readonly Name[];
  readonly labelName: Name;
  /** Each is a column or a row of columns, with or without an alias. */
  readonly groups: readonly Expression[];
  readonly alias?: Alias;
  readonly span: Span;
}

export type FromStep = Join | LateralView | Pivot | Unpivot;

export interface From {
  /** Of the word FROM, where there is one. */
  readonly keyword?: Span;
  readonly first: Source;
  readonly steps: readonly FromStep[];
}

export type GroupingElement =
  | { readonly kind: 'set'; readonly keys: readonly Expression[] }
  | { readonly kind: 'rollup' | 'cube' | 'sets'; readonly elements: readonly GroupingElement[] };

export interface GroupBy {
  /** Empty for GROUP BY ALL. */
  readonly elements: readonly GroupingElement[];
  /** In `GROUP BY a, b GROUPING SETS (…)`, the keys before the sets, which give only the order. */
  readonly listed?: readonly GroupingElement[];
  readonly span: Span;
}

export interface Hint {
  /** In upper case. */
  readonly name: string;
  readonly args: readonly Expression[];
  readonly span: Span;
}

export interface Clause<Content> {
  readonly content: Content;
  readonly span: Span;
}

export interface NamedWindow {
  readonly name: Name;
  readonly spec: WindowSpec;
}

export interface Select {
  readonly kind: 'select';
  readonly hints: readonly Hint[];
  readonly distinct?: Span;
  readonly items: readonly Expression[];
  readonly from?: From;
  readonly lateralViews: readonly LateralView[];
  readonly where?: Clause<Expression>;
  readonly groupBy?: GroupBy;
  readonly having?: Clause<Expression>;
  readonly windows: readonly NamedWindow[];
  readonly qualify?: Clause<Expression>;
  readonly span: Span;
}

export interface SetStep {
  readonly operation: 'union' | 'intersect' | 'except';
  readonly isAll: boolean;
  readonly right: QueryBody;
  /** Of the keywords alone. */
  readonly span: Span;
}

export type QueryBody =
  | Select
  | Query
  | { readonly kind: 'set'; readonly first: QueryBody; readonly steps: readonly SetStep[] };

/** A CTE or a view. */
export interface Definition extends Alias {
  readonly query: Query;
  readonly mayRecurse?: boolean;
}

/** What follows a query's body. CLUSTER BY fills both `distributeBy` and `sortBy`. */
export interface Arrangement {
  readonly orderBy?: Clause<readonly Ordering[]>;
  readonly distributeBy?: Clause<readonly Expression[]>;
  readonly sortBy?: Clause<readonly Ordering[]>;
  readonly windows?: readonly NamedWindow[];
  readonly limit?: Clause<Expression>;
  readonly offset?: Clause<Expression>;
}

export interface Query extends Arrangement {
  readonly kind: 'query';
  readonly ctes: readonly Definition[];
  readonly body: QueryBody;
  readonly span: Span;
}

export interface Write {
  readonly kind: 'write';
  readonly query: Query;
  /** The target's columns, in the order of the query's, where the statement lists them. */
  readonly columns: readonly Name[];
  /** Those whose values come from the query. A call is a transform, such as `days(ts)`. */
  readonly partitionBy: readonly Expression[];
  /** Of an INSERT: its table, and the partition columns that it gives a value. */
  readonly into?: { readonly parts: readonly Name[]; readonly fixed: readonly Name[] };
  /** Of a CREATE TABLE AS: its USING, and its TBLPROPERTIES and OPTIONS. Names are in lower case. */
  readonly declared?: { readonly format: string; readonly properties: ReadonlyMap<string, string> };
  /** Otherwise the partition columns are the query's last. */
  readonly isByName: boolean;
  readonly span: Span;
}

export interface MergeAction {
  readonly when: 'matched' | 'not matched' | 'not matched by source';
  /** Its condition and the values that it writes. A star is all of the source. */
  readonly reads: readonly Expression[];
}

export interface Merge {
  readonly kind: 'merge';
  readonly ctes: readonly Definition[];
  readonly target: Source;
  readonly source: Source;
  readonly on: Expression;
  readonly actions: readonly MergeAction[];
  /** Of `USING … ON …`. */
  readonly span: Span;
}

export type Statement =
  | Query
  | Write
  | Merge
  | { readonly kind: 'view'; readonly parts: readonly Name[]; readonly definition: Definition }
  /** `CREATE TEMPORARY VIEW v USING parquet OPTIONS (path '…')` */
  | {
      readonly kind: 'file view';
      readonly parts: readonly Name[];
      readonly format: string;
      readonly options: ReadonlyMap<string, string>;
      readonly span: Span;
    }
  | { readonly kind: 'use'; readonly parts: readonly Name[] }
  /** It reads no rows, and changes nothing that a query's plan depends on. */
  | { readonly kind: 'other' };
