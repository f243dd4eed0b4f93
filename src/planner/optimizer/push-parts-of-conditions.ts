// PushExtraPredicateThroughJoin: `(a.x = 1 AND b.y = 2) OR (a.x = 3 AND b.y = 4)` lets the left
// side be filtered by `a.x = 1 OR a.x = 3`. Such a part can become a lower join's condition, and is
// then divided again.
import { allOf, anyOf, conjuncts, filtered, isCall } from '../../query/build.js';
import { isDeterministic } from '../../query/determinism.js';
import type { Relation, TypedExpr } from '../../query/relation.js';
import { mapChildren } from '../../query/walk.js';
import { readsOnly } from '../facts/expressions.js';
import { mayFilterFirst, pushDownFilters } from './push-down-filters.js';
import type { Rule } from './rule.js';

/** The most that the test says of this side alone. */
function partFor(test: TypedExpr, side: Relation): TypedExpr | null {
  if (!isCall(test, 'and', 'or')) return readsOnly(test, side) ? test : null;
  const parts = test.args.flatMap((arg) => partFor(arg, side) ?? []);
  if (test.fn === 'or') return parts.length === test.args.length ? anyOf(parts) : null;
  return parts.length > 0 ? allOf(parts) : null;
}

export const pushPartsOfConditions: Rule = (node, planning) => {
  const below = (child: Relation): Relation => pushPartsOfConditions(child, planning);
  if (node.kind !== 'join') return mapChildren(node, below);
  const mixed = conjuncts(node.condition).filter(
    (test) => isDeterministic(test) && !readsOnly(test, node.left) && !readsOnly(test, node.right),
  );
  const side = (name: 'left' | 'right'): Relation => {
    const parts = mayFilterFirst(node, name)
      ? mixed.flatMap((test) => partFor(test, node[name]) ?? [])
      : [];
    return below(
      parts.length > 0 ? pushDownFilters(filtered(node[name], parts), planning) : node[name],
    );
  };
  return { ...node, left: side('left'), right: side('right') };
};
