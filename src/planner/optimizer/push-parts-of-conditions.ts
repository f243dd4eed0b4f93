// PushExtraPredicateThroughJoin: `(a.x = 1 AND b.y = 2) OR (a.x = 3 AND b.y = 4)` lets the left
// side be filtered by `a.x = 1 OR a.x = 3`.
import { allOf, anyOf, conjuncts, filtered, isCall } from '../../query/build.js';
import type { Relation, TypedExpr } from '../../query/relation.js';
import { transformUp } from '../../query/walk.js';
import { isDeterministic, readsOnly } from '../facts/expressions.js';
import { mayFilterFirst } from './push-down-filters.js';
import type { Rule } from './rule.js';

/** The most that the test says of this side alone. */
function partFor(test: TypedExpr, side: Relation): TypedExpr | null {
  if (!isCall(test, 'and', 'or')) return readsOnly(test, side) ? test : null;
  const parts = test.args.flatMap((arg) => partFor(arg, side) ?? []);
  if (test.fn === 'or') return parts.length === test.args.length ? anyOf(parts) : null;
  return parts.length > 0 ? allOf(parts) : null;
}

export const pushPartsOfConditions: Rule = (plan) =>
  transformUp(plan, (join) => {
    if (join.kind !== 'join') return join;
    const mixed = conjuncts(join.condition).filter(
      (test) =>
        isDeterministic(test) && !readsOnly(test, join.left) && !readsOnly(test, join.right),
    );
    const [left, right] = (['left', 'right'] as const).map((name) =>
      mayFilterFirst(join, name)
        ? filtered(
            join[name],
            mixed.flatMap((test) => partFor(test, join[name]) ?? []),
          )
        : join[name],
    ) as [Relation, Relation];
    return { ...join, left, right };
  });
