// RewriteLateralSubquery: a subquery in FROM that reads the row beside it becomes a plain join.
import { conjuncts, filtered, passed, projected } from '../../query/build.js';
import type { Relation, RelationOf, TypedExpr } from '../../query/relation.js';
import {
  outerReferences,
  outputOf,
  referencesOf,
  substituted,
  transformUp,
} from '../../query/walk.js';
import { readsOnly } from '../facts/expressions.js';
import { isSubset } from '../facts/same.js';
import type { Planning, Rule } from '../optimizer/rule.js';
import { domainOf } from './decorrelate.js';
import { joined, joinSubquery, type SubqueryJoin } from './subquery-join.js';

/** Its columns worked out once for each distinct outer value, matched or not. */
function forEachValue(
  { left, right, span }: RelationOf<'join'>,
  subquery: SubqueryJoin,
): SubqueryJoin {
  const { conditions, results, givesRow } = subquery;
  const read = [...conditions, ...results, ...conjuncts(givesRow)].flatMap(referencesOf);
  const outer = outputOf(left).filter(({ id }) => read.some((column) => column.id === id));
  const { rows: domain, copies, matches } = domainOf(left, outer, span);
  const copied = (expr: TypedExpr): TypedExpr => substituted(expr, copies);
  const own = { ...subquery, conditions: conditions.map(copied), hint: undefined };
  const rows = filtered(
    joined(domain, own, { how: givesRow ? 'left' : 'inner', span }),
    conjuncts(givesRow).map(copied),
  );
  const columns = outputOf(right).map((as, at) => ({ as, value: copied(results[at]!) }));
  return {
    ...subquery,
    right: projected(rows, [...columns, ...outputOf(domain).map(passed)]),
    conditions: matches,
  };
}

function lateral(join: RelationOf<'join'>, planning: Planning): Relation {
  const { left, right, how, span } = join;
  const subquery = joinSubquery({ plan: right, span, readsColumns: true }, left, planning);
  const isPlain = isSubset(outputOf(right), outputOf(subquery.right)) && !subquery.givesRow;
  const side = isPlain ? subquery : forEachValue(join, subquery);
  const conditions = [...side.conditions, ...conjuncts(join.condition)];
  return projected(
    joined(left, { ...side, conditions }, { how, span }),
    outputOf(join).map(passed),
  );
}

export const joinLateralSubqueries: Rule = (plan, planning) =>
  transformUp(plan, (node) =>
    node.kind === 'join' &&
    outerReferences(node.right).some((column) => readsOnly(column, node.left))
      ? lateral(node, planning)
      : node,
  );
