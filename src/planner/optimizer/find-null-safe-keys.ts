// OptimizeJoinCondition, from 4.0: `a = b OR (a IS NULL AND b IS NULL)` is `a <=> b`, and so a key.
import { allOf, isCall, predicate } from '../../query/build.js';
import type { TypedExpr } from '../../query/relation.js';
import { mapArgs, mapExprs, transformUp } from '../../query/walk.js';
import { isAtLeast } from '../../spark/cluster.js';
import { sameExpr } from '../facts/same.js';
import type { Rule } from './rule.js';

export function nullSafeTest(test: TypedExpr): TypedExpr {
  if (!isCall(test, 'and', 'or')) return test;
  const equality = test.args.find((arg) => isCall(arg, '='));
  if (test.fn === 'and' || test.args.length !== 2 || !equality) return mapArgs(test, nullSafeTest);
  const bothNull = allOf(equality.args.map((arg) => predicate('isnull', arg)));
  return test.args.some((arg) => sameExpr(arg, bothNull)) ? { ...equality, fn: '<=>' } : test;
}

export const findNullSafeKeys: Rule = (plan, { cluster }) =>
  isAtLeast(cluster, 4, 0)
    ? transformUp(plan, (node) => (node.kind === 'join' ? mapExprs(node, nullSafeTest) : node))
    : plan;
