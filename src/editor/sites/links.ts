// The tests that link two sides of a join, wherever in a SELECT they are written.
import { conjuncts, disjuncts, isCall } from '../../query/build.js';
import { sameExpr } from '../../planner/facts/same.js';
import { nullSafeTest } from '../../planner/optimizer/find-null-safe-keys.js';
import type { Attribute, RelationOf, TypedExpr } from '../../query/relation.js';
import type {
  Sight,
  WrittenJoin,
  WrittenSelect,
  WrittenSource,
} from '../../query/resolve/outline.js';
import { Columns } from '../../query/resolve/columns.js';
import type { Span } from '../../query/span.js';
import type { Expression } from '../../query/sql/syntax.js';
import { referencesOf } from '../../query/walk.js';
import type { KeyPart } from '../../rewrites/site.js';
import type { SideName } from '../../spark/shuffle.js';
import { exprsIn } from '../mentions.js';
import type { WrittenQuery } from '../written-query.js';

/** An ON, a USING or a WHERE. */
export interface TestClause {
  readonly condition: TypedExpr;
  readonly sight: Sight;
  /** From its first word. */
  readonly span: Span;
  /** Null for USING. */
  readonly syntax: Expression | null;
  readonly join?: WrittenJoin;
}

export function joinNode({ rows: { relation } }: WrittenJoin): RelationOf<'join'> | null {
  const node = relation.kind === 'project' ? relation.child : relation;
  return node.kind === 'join' ? node : null;
}

export function testClauses(query: WrittenQuery, select: WrittenSelect): TestClause[] {
  const written = (syntax: Expression, span: Span, join?: WrittenJoin): TestClause => {
    const { value, sight } = exprsIn(query, select, [syntax.span]).find(
      (expr) => expr.syntax === syntax,
    )!;
    return { condition: value, sight, span, syntax, join };
  };
  const ofJoins = select.joins.flatMap((join): TestClause | [] => {
    const { on, span } = join.syntax;
    const condition = joinNode(join)?.condition;
    if (!condition) return [];
    if (on) return written(on, span, join);
    const layers = [new Columns([...join.left.columns, ...join.right.columns])];
    return { condition, sight: { layers }, span, syntax: null, join };
  });
  const { where } = select.syntax;
  return where ? [...ofJoins, written(where.content, where.span)] : ofJoins;
}

/** What must hold for the condition to: its conjuncts, and what all branches of an OR share. */
export function impliedTests(condition: TypedExpr): TypedExpr[] {
  return conjuncts(condition).flatMap((test) => {
    if (!isCall(test, 'or')) return [test];
    const [first, ...others] = disjuncts(test).map(conjuncts);
    const shared = first!.filter((own) =>
      others.every((branch) => branch.some((one) => sameExpr(one, own))),
    );
    return [...shared, test];
  });
}

export type SideOf = (column: Attribute) => SideName | null;

/** Null unless all that it reads is of one side. */
export function sideOfExpr(expr: TypedExpr, sideOf: SideOf): SideName | null {
  const [first = null, ...others] = referencesOf(expr).map(sideOf);
  return others.every((side) => side === first) ? first : null;
}

export function linksSides(test: TypedExpr, sideOf: SideOf): boolean {
  const sides = new Set(referencesOf(test).map(sideOf));
  return sides.size === 2 && !sides.has(null);
}

export function keyPartOf(written: TypedExpr, sideOf: SideOf): KeyPart | null {
  const test = nullSafeTest(written);
  if (!isCall(test, '=', '<=>')) return null;
  const on = (side: SideName): TypedExpr | undefined =>
    test.args.find((arg) => sideOfExpr(arg, sideOf) === side);
  const [left, right] = [on('left'), on('right')];
  return left && right ? { left, right, isNullSafe: test.fn === '<=>' } : null;
}

/** The table or subquery of the FROM clause that gives a column. */
export function sourceOf({ sources }: WrittenSelect, { id }: Attribute): WrittenSource | undefined {
  return sources.find(({ rows }) => rows.columns.some(({ attribute }) => attribute.id === id));
}

/** Whether an outer join can give nulls in place of this source's columns. */
export function isNullSupplied({ joins }: WrittenSelect, { rows }: WrittenSource): boolean {
  const { id } = rows.columns[0]!.attribute;
  return joins.some((join) => {
    const { how } = join.syntax;
    const has = (side: SideName): boolean =>
      join[side].columns.some(({ attribute }) => attribute.id === id);
    return (
      (has('left') && (how === 'right' || how === 'full')) ||
      (has('right') && (how === 'left' || how === 'full'))
    );
  });
}
