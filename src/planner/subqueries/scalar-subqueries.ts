// RewriteCorrelatedScalarSubquery and RewriteLateralSubquery: each becomes a join.
import { conjuncts, filtered, passed, projected } from '../../query/build.js';
import type { Relation, RelationOf } from '../../query/relation.js';
import { outerReferences, outputOf, subqueriesOf, transformUp } from '../../query/walk.js';
import { isUniqueBy } from '../facts/distinct-keys.js';
import { isCorrelatedScalar, readsOnly } from '../facts/expressions.js';
import { isSubset } from '../facts/same.js';
import { isLiteral } from '../optimizer/fold.js';
import type { Planning, Rule } from '../optimizer/rule.js';
import { innerColumns } from './decorrelate.js';
import { replaceSubqueries } from './replace-subqueries.js';
import { joined, joinSubquery, whereGiven } from './subquery-join.js';

export const joinScalarSubqueries: Rule = (plan, planning) =>
  transformUp(plan, (node) => {
    if (subqueriesOf(node).length === 0) return node;
    return replaceSubqueries(node, (part, rows) => {
      if (part.kind !== 'subquery' || !isCorrelatedScalar(part)) return null;
      const subquery = joinSubquery({ ...part, readsColumns: true }, rows, planning);
      const { right, conditions, results, givesRow } = subquery;
      // Spark cannot sort and merge a join that must check for a second match.
      const isSingle =
        isUniqueBy(right, innerColumns({ plan: right, conditions })) || hasLimit(part.plan);
      const hint = subquery.hint ?? (isSingle ? undefined : 'broadcast');
      return [
        joined(rows, { ...subquery, hint }, { how: 'left', span: part.span }),
        whereGiven(results[0]!, givesRow),
      ];
    });
  });

function hasLimit(plan: Relation): boolean {
  return plan.kind === 'limit' || (plan.kind === 'project' && hasLimit(plan.child));
}

function lateral(join: RelationOf<'join'>, planning: Planning): Relation {
  const { left, right, how, span } = join;
  const subquery = joinSubquery({ plan: right, span, readsColumns: true }, left, planning);
  const { results, givesRow } = subquery;
  const tests = conjuncts(join.condition).filter((test) => !isLiteral(test, 'true'));
  const isPlain = isSubset(outputOf(right), outputOf(subquery.right)) && !givesRow;
  const named = (rows: Relation): Relation =>
    projected(rows, [
      ...outputOf(left).map(passed),
      ...outputOf(right).map((as, at) => ({ as, value: whereGiven(results[at]!, givesRow) })),
    ]);
  if (isPlain)
    return named(
      joined(left, { ...subquery, conditions: [...subquery.conditions, ...tests] }, { how, span }),
    );
  const rows = joined(left, subquery, { how: givesRow ? 'left' : how, span });
  if (how === 'inner') return filtered(named(filtered(rows, conjuncts(givesRow))), tests);
  if (givesRow && tests.length === 0) return named(rows);
  const reason = 'This form of LEFT JOIN LATERAL is not modelled. Write it as a plain join.';
  return { kind: 'opaque', children: [left], output: outputOf(join), reason, span };
}

export const joinLateralSubqueries: Rule = (plan, planning) =>
  transformUp(plan, (node) =>
    node.kind === 'join' &&
    outerReferences(node.right).some((column) => readsOnly(column, node.left))
      ? lateral(node, planning)
      : node,
  );
