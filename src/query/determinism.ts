import { isRandom } from './builtins/index.js';
import type { AggregateCall, Attribute, Relation, TypedExpr } from './relation.js';
import { argsOf, listParts, listRelations, memoised, outputOf } from './walk.js';

/** A UDF counts as deterministic, as it does in Spark unless it says otherwise. */
export const isDeterministic: (expr: TypedExpr) => boolean = memoised(
  (expr) => !(expr.kind === 'call' && isRandom(expr.fn)) && argsOf(expr).every(isDeterministic),
);

/** A sum of floats depends on the order of its terms. */
function isExact({ fn, as: { type } }: AggregateCall): boolean {
  return ['count', 'min', 'max'].includes(fn) || (fn === 'sum' && type.kind !== 'double');
}

/** What each new column of a relation is made of; null where it may differ when a task is retried. */
function madeOf(node: Relation): [Attribute, readonly TypedExpr[] | null][] {
  switch (node.kind) {
    case 'project':
      return node.columns.map(({ as, value }) => [as, [value]]);
    case 'aggregate':
      return [
        ...node.keys.map(({ as, value }): [Attribute, TypedExpr[]] => [as, [value]]),
        ...node.aggregates.map((call): [Attribute, readonly TypedExpr[] | null] => [
          call.as,
          isExact(call) ? call.args : null,
        ]),
      ];
    case 'window':
      return node.functions.map(({ as }) => [as, null]);
    case 'generate':
      return node.generated.map((as) => [as, [node.collection]]);
    case 'expand':
      return node.output.map((as, at) => [as, node.projections.map((row) => row[at]!)]);
    case 'union':
      return node.output.map((as, at) => [as, node.children.map((child) => outputOf(child)[at]!)]);
    default:
      return [];
  }
}

/** Tells the columns of a query whose values are known to be the same whenever a row is computed. */
export function repeatableColumns(root: Relation): (column: Attribute) => boolean {
  const varying = new Set<number>();
  const varies = (expr: TypedExpr): boolean =>
    !isDeterministic(expr) ||
    listParts(expr).some(
      (part) => part.kind === 'opaque' || (part.kind === 'attribute' && varying.has(part.id)),
    );
  for (const [{ id }, parts] of listRelations(root).toReversed().flatMap(madeOf))
    if (!parts || parts.some(varies)) varying.add(id);
  return ({ id }) => !varying.has(id);
}
