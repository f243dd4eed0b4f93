// RewritePredicateSubquery. IN and EXISTS become semi joins and their negations anti joins, or,
// inside an OR, a join that only marks the rows that match. Catalyst does this last of all.
import {
  anyOf,
  conjuncts,
  filtered,
  isCall,
  literalOf,
  named,
  newAttribute,
  predicate,
  projected,
} from '../../query/build.js';
import type { ExprOf, Relation, RelationOf, TypedExpr } from '../../query/relation.js';
import { BOOLEAN, INT } from '../../query/sql-type.js';
import {
  listParts,
  mapExprs,
  outerReferences,
  outputOf,
  subqueriesOf,
  transformExpr,
  transformUp,
} from '../../query/walk.js';
import { isPredicateSubquery, partition } from '../facts/expressions.js';
import type { Planning, Rule } from '../optimizer/rule.js';
import { replaceSubqueries } from './replace-subqueries.js';
import { joined, joinSubquery, type SubqueryJoin } from './subquery-join.js';

interface Test {
  readonly subquery: ExprOf<'subquery'>;
  readonly isNegated: boolean;
}

function asTest(expr: TypedExpr): Test | null {
  const isNegated = isCall(expr, 'not');
  const subquery = isNegated ? expr.args[0]! : expr;
  return subquery.kind === 'subquery' && subquery.form !== 'scalar'
    ? { subquery, isNegated }
    : null;
}

/** Neither changes whether there is a row. */
function unlimited(plan: Relation): Relation {
  if (plan.kind === 'limit' && plan.offset === 0 && plan.count !== 0) return unlimited(plan.child);
  return plan.kind === 'project' ? unlimited(plan.child) : plan;
}

function matching({ subquery, isNegated }: Test, rows: Relation, planning: Planning): SubqueryJoin {
  const readsColumns = subquery.form === 'in';
  const plan = readsColumns ? subquery.plan : unlimited(subquery.plan);
  const join = joinSubquery({ plan, span: subquery.span, readsColumns }, rows, planning);
  if (join.givesRow) {
    const reason =
      'IN or EXISTS on a correlated aggregate with no GROUP BY is not modelled. Compare with a scalar subquery instead.';
    const { right } = join;
    return {
      ...join,
      right: {
        kind: 'opaque',
        children: [right],
        output: outputOf(right),
        reason,
        span: subquery.span,
      },
    };
  }
  const equalities = subquery.args.map((value, at) => {
    const equal = predicate('=', value, join.results[at]!);
    // For NOT IN, what may be equal counts as a match.
    return isNegated ? anyOf([equal, predicate('isnull', equal)]) : equal;
  });
  return { ...join, conditions: [...equalities, ...join.conditions] };
}

function marked(node: Relation, planning: Planning): Relation {
  return replaceSubqueries(node, (part, rows) => {
    const test = asTest(part);
    if (!test) return null;
    const exists = newAttribute('exists', BOOLEAN);
    return [
      joined(rows, matching(test, rows, planning), {
        how: 'semi',
        exists,
        span: test.subquery.span,
      }),
      test.isNegated ? predicate('not', exists) : exists,
    ];
  });
}

function ofFilter({ child, condition }: RelationOf<'filter'>, planning: Planning): Relation {
  const [asking, plain] = partition(conjuncts(condition), (test) =>
    listParts(test).some(isPredicateSubquery),
  );
  return asking.reduce(
    (rows, expr) => {
      const test = asTest(expr);
      if (!test) return marked(filtered(rows, [expr]), planning);
      const how = test.isNegated ? 'anti' : 'semi';
      return joined(rows, matching(test, rows, planning), { how, span: test.subquery.span });
    },
    filtered(child, plain),
  );
}

export const joinPredicateSubqueries: Rule = (plan, planning) =>
  transformUp(plan, (node) => {
    if (subqueriesOf(node).length === 0) return node;
    return node.kind === 'filter' ? ofFilter(node, planning) : marked(node, planning);
  });

/** RewriteNonCorrelatedExists: it is asked once, for one row. */
export const askExistsOnce: Rule = (plan) =>
  transformUp(plan, (node) =>
    mapExprs(node, (expr) =>
      transformExpr(expr, (part) => {
        if (
          part.kind !== 'subquery' ||
          part.form !== 'exists' ||
          outerReferences(part.plan).length > 0
        )
          return part;
        const child = projected(part.plan, [named('1', literalOf(1, INT))]);
        const first: Relation = { kind: 'limit', child, count: 1, offset: 0 };
        return predicate('isnotnull', { ...part, form: 'scalar', type: INT, plan: first });
      }),
    ),
  );
