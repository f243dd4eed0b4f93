// What each part of the text was resolved to, which is what it takes to edit the text. A CTE that
// is used twice is here twice, with the same syntax and other attributes.
import type { Attribute, Named, Relation, RelationOf, TypedExpr } from '../relation.js';
import type {
  Arrangement,
  Expression,
  ExpressionOf,
  Join,
  QueryBody,
  Select,
  SetStep,
  Source,
} from '../sql/syntax.js';
import { ownName } from '../sql/own-name.js';
import type { Columns, Rows } from './columns.js';

/** Where a name is looked for, in order. */
export interface Sight {
  readonly layers: readonly Columns[];
  readonly outer?: Sight;
}

export interface WrittenExpr {
  readonly syntax: Expression;
  readonly value: TypedExpr;
  readonly sight: Sight;
}

export interface WrittenStar {
  readonly syntax: ExpressionOf<'star'>;
  readonly columns: readonly { readonly name: string; readonly value: TypedExpr }[];
  readonly sight: Sight;
}

export interface WrittenSource {
  readonly syntax: Source;
  readonly rows: Rows;
}

export interface WrittenJoin {
  readonly syntax: Join;
  readonly left: Rows;
  readonly right: Rows;
  readonly rows: Rows;
}

/** What a FROM clause holds, within parentheses too. */
export interface WrittenFrom {
  readonly sources: WrittenSource[];
  readonly joins: WrittenJoin[];
}

export interface WrittenSelect extends WrittenFrom {
  readonly syntax: Select;
  readonly arrangement: Arrangement;
  /** The columns of its FROM clause, and what lies outside it. */
  readonly sight: Sight & { readonly input: Columns };
  /** After FROM and WHERE. */
  readonly input: Relation;
  /** The same after GROUP BY and HAVING. */
  readonly grouped: Relation;
  readonly aggregate?: RelationOf<'aggregate'>;
  /** Each with the aliases before it as they were written. */
  readonly items: readonly Named[];
  readonly hasGenerator: boolean;
  /** Its part of the outline's expressions. */
  readonly exprs: { readonly from: number; readonly to: number };
  readonly relation: Relation;
}

/** An EXCEPT or an INTERSECT. Its left side is `first` with the `earlier` steps. */
export interface WrittenSetStep {
  readonly first: QueryBody;
  readonly earlier: readonly SetStep[];
  readonly syntax: SetStep;
  readonly relation: RelationOf<'set operation'>;
}

export class Outline {
  /** Each after those within it. */
  readonly exprs: WrittenExpr[] = [];
  readonly stars: WrittenStar[] = [];
  readonly selects: WrittenSelect[] = [];
  readonly setSteps: WrittenSetStep[] = [];
  /** For the plan of an IN, the same before its columns are cast. */
  readonly subqueries = new Map<Relation, Relation>();
  /** The target and the source of a MERGE. */
  readonly merge: WrittenFrom = { sources: [], joins: [] };
}

/** The column that a name stands for, without the members that follow it. */
export function namedColumn({ syntax, value }: WrittenExpr): Attribute | null {
  if (syntax.kind !== 'name') return null;
  let column: TypedExpr | undefined = value;
  while (column && column.kind !== 'attribute')
    column = 'args' in column ? column.args[0] : undefined;
  return column ?? null;
}

/** The names that skewdoc gives to computed columns with no alias. Spark spells its own otherwise. */
export function madeUpNames({ selects }: Outline): Set<string> {
  const names = selects.flatMap(({ syntax, items }) => {
    const bare = syntax.items.filter((item) => item.kind !== 'star' && ownName(item) === undefined);
    return items.filter(
      ({ as }) => bare.some(({ span }) => span === as.span) && !/^\w+$/.test(as.name),
    );
  });
  return new Set(names.map(({ as }) => as.name));
}
