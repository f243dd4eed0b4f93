// FoldablePropagation: a column that is a constant is replaced by it, so it is no join key.
import type { Named, Relation, TypedExpr } from '../../query/relation.js';
import { childrenOf, mapExprs, memoised, substituted, transformUp } from '../../query/walk.js';
import { isFoldable } from '../facts/expressions.js';
import type { Rule } from './rule.js';

type Constants = readonly (readonly [id: number, value: TypedExpr])[];

function ownConstants(columns: readonly Named[]): Constants {
  return columns.flatMap(({ as, value }) => (isFoldable(value) ? [[as.id, value] as const] : []));
}

const constantsOf: (node: Relation) => Constants = memoised((node): Constants => {
  if (node.kind === 'project') return ownConstants(node.columns);
  if (node.kind === 'aggregate') return ownConstants(node.keys);
  if (node.kind === 'join') {
    // An outer join can make a constant null.
    const left = node.how === 'right' || node.how === 'full' ? [] : constantsOf(node.left);
    return node.how === 'inner' || node.how === 'right'
      ? [...left, ...constantsOf(node.right)]
      : left;
  }
  return 'child' in node && node.kind !== 'expand' ? constantsOf(node.child) : [];
});

export const propagateConstants: Rule = (plan) =>
  transformUp(plan, (node) => {
    const constants = new Map(childrenOf(node).flatMap(constantsOf));
    return constants.size > 0 ? mapExprs(node, (expr) => substituted(expr, constants)) : node;
  });
