// RewriteCorrelatedScalarSubquery: each becomes a left join.
import type { Relation } from '../../query/relation.js';
import { subqueriesOf, transformUp } from '../../query/walk.js';
import { isUniqueBy } from '../facts/distinct-keys.js';
import { isCorrelatedScalar } from '../facts/expressions.js';
import type { Rule } from '../optimizer/rule.js';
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
