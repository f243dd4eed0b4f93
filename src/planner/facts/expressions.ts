// Small questions about an expression, which many rules ask.
import { isPassed } from '../../query/build.js';
import { isDeterministic } from '../../query/determinism.js';
import type { Attribute, Named, Relation, TypedExpr } from '../../query/relation.js';
import {
  argsOf,
  listParts,
  memoised,
  outerReferences,
  outputIds,
  referencesOf,
} from '../../query/walk.js';
import { sum } from '../../spark/statistics.js';

/** How often it mentions a column. Aliases that each use the last one twice double this. */
export const mentions: (expr: TypedExpr) => number = memoised((expr) =>
  expr.kind === 'attribute' ? 1 : sum(argsOf(expr).map(mentions)),
);

/** Whether Spark works it out once, while it plans. */
export function isFoldable(expr: TypedExpr): boolean {
  const isComputed = ({ kind }: TypedExpr): boolean =>
    kind === 'attribute' || kind === 'subquery' || kind === 'opaque';
  return isDeterministic(expr) && !listParts(expr).some(isComputed);
}

/** Whether it reads only columns of these relations. */
export function readsOnly(expr: TypedExpr, ...relations: Relation[]): boolean {
  return referencesOf(expr).every(({ id }) => relations.some((each) => outputIds(each).has(id)));
}

export function readsAny(expr: TypedExpr, attributes: readonly Attribute[]): boolean {
  return referencesOf(expr).some(({ id }) => attributes.some((each) => each.id === id));
}

export function isCorrelatedScalar(expr: TypedExpr): boolean {
  return (
    expr.kind === 'subquery' && expr.form === 'scalar' && outerReferences(expr.plan).length > 0
  );
}

export function hasCorrelation(expr: TypedExpr): boolean {
  return listParts(expr).some(
    (part) => part.kind === 'subquery' && outerReferences(part.plan).length > 0,
  );
}

export function isPredicateSubquery(expr: TypedExpr): boolean {
  return expr.kind === 'subquery' && expr.form !== 'scalar';
}

/** A subquery that must become a join of its own cannot stand in another's condition. */
export function fitsInJoin(expr: TypedExpr): boolean {
  return (
    isDeterministic(expr) &&
    !listParts(expr).some((part) => isCorrelatedScalar(part) || isPredicateSubquery(part))
  );
}

/** What each computed or renamed column stands for. */
export function aliasesOf(columns: readonly Named[]): Map<number, TypedExpr> {
  return new Map(
    columns.flatMap((column) => (isPassed(column) ? [] : [[column.as.id, column.value]])),
  );
}

export function partition<T>(items: readonly T[], test: (item: T) => boolean): [T[], T[]] {
  const parts: [T[], T[]] = [[], []];
  for (const item of items) parts[test(item) ? 0 : 1].push(item);
  return parts;
}

export function pairedWith(
  attributes: readonly Attribute[],
  values: readonly TypedExpr[],
): Map<number, TypedExpr> {
  return new Map(attributes.map(({ id }, at) => [id, values[at]!]));
}
