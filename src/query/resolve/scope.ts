// What the parts of the resolver share. They call one another through it, as the SQL nests.
import type { Table } from '../../spark/shuffle.js';
import type { Dialect } from '../dialect.js';
import type { Attribute, Relation, TypedExpr } from '../relation.js';
import { QueryError, type Span } from '../span.js';
import type { Binding, TableReference } from '../sql/bind.js';
import type { Call, Definition, Expression, Query, TableName } from '../sql/syntax.js';
import type { Budget } from './budget.js';
import { Columns, type Column } from './columns.js';
import type { Outline } from './outline.js';

/** One statement's resolution. */
export interface Session {
  readonly text: string;
  readonly dialect: Dialect;
  readonly budget: Budget;
  readonly outline: Outline;
  readonly bindings: ReadonlyMap<TableName, Binding>;
  /** What each CTE can see of an enclosing query. */
  readonly cteScopes: Map<Definition, Scope | undefined>;
  /** The CTEs and views that are being resolved. */
  readonly open: Set<Definition>;
  /** The names of the unknown functions, by the spans of their calls. */
  readonly unknownCalls: Map<Span | undefined, string>;
  findTable(reference: TableReference): Table;
  query(query: Query, outer: Scope | undefined): Relation;
  expression(expression: Expression, scope: Scope): TypedExpr;
}

/** Takes a call that another operator computes, and gives the attribute that holds its result. */
export type Collector = (call: Call, scope: Scope) => TypedExpr;

export interface Scope {
  readonly session: Session;
  /** For messages: "WHERE". */
  readonly clause: string;
  /** The columns of the FROM clause. */
  readonly input: Columns;
  /** Of the enclosing lambdas, innermost first. They hide all other names. */
  readonly parameters?: readonly Columns[];
  /** Where a name is looked for, in order: columns and aliases. */
  readonly layers: readonly Columns[];
  /** Spark looks only one query outwards. */
  readonly outer?: Scope;
  readonly aggregates?: Collector;
  readonly windows?: Collector;
  /** What `window(ts, '1 hour')` stands for, where GROUP BY has one. Spark allows no second. */
  readonly timeWindow?: Attribute;
  /** Gives the grouping key that an expression spells, where an alias would hide its columns. */
  readonly asKey?: (expression: Expression) => TypedExpr | undefined;
}

export function scopeOf(
  session: Session,
  clause: string,
  columns: readonly Column[],
  outer?: Scope,
): Scope {
  const input = new Columns(columns);
  return { session, clause, input, layers: [input], outer };
}

/** Gives a span to the errors of `builtins/`, which have none. */
export function located<Result>(span: Span, resolve: () => Result): Result {
  try {
    return resolve();
  } catch (error) {
    throw error instanceof QueryError && !error.span ? new QueryError(error.message, span) : error;
  }
}

const MAX_NAME_LENGTH = 80;

/** The user's words on one line, cut short. */
export function wording({ text }: Session, { start, end }: Span): string {
  const words = text.slice(start, Math.min(end, start + 4 * MAX_NAME_LENGTH)).replace(/\s+/g, ' ');
  return words.length > MAX_NAME_LENGTH ? `${words.slice(0, MAX_NAME_LENGTH)}…` : words;
}
