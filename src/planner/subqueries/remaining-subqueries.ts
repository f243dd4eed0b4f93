// A scalar subquery that reads nothing of its row runs once, by itself. Any other that is still
// there at the end stands where no rule could make a join of it.
import { mapExprs, outerReferences, transformExpr, transformUp } from '../../query/walk.js';
import type { Rule } from '../optimizer/rule.js';

const MISPLACED =
  'A subquery in this place is not modelled. Move it to WHERE or SELECT, or write it as a join.';

export const finishSubqueries: Rule = (plan, { optimize }) =>
  transformUp(plan, (node) =>
    mapExprs(node, (expr) =>
      transformExpr(expr, (part) => {
        if (part.kind !== 'subquery') return part;
        if (part.form === 'scalar' && outerReferences(part.plan).length === 0)
          return { ...part, plan: optimize(part.plan) };
        return { kind: 'opaque', args: [], type: part.type, span: part.span, reason: MISPLACED };
      }),
    ),
  );
