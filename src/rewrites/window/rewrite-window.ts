// A window under a plan: its hot keys divided, and the others routed whole.
import type { Relation } from '../../query/relation.js';
import { outputOf } from '../../query/walk.js';
import { divisionOf } from '../../query/window-division.js';
import type { Routing } from '../../remedies/plan.js';
import { sum } from '../../spark/statistics.js';
import { branchRows, eachBranch, only } from '../branches.js';
import { route, unsupported } from '../layout/route.js';
import { Refusal } from '../rewriter.js';
import { warnOfDifferences } from './caveats.js';
import { HotRows, type Window, type WindowRewriter } from './hot-rows.js';
import { inSlices } from './sliced-window.js';
import { withTotals } from './totals.js';

type Sliced = Routing & { step: 'sliced' };

/** Each key in one task. */
function whole(rewriter: WindowRewriter, from: Relation, routing: Routing): Relation {
  const { operator } = rewriter.site;
  const over = (window: Window): Relation =>
    rewriter.routingStep('windowed', "Work on each key's rows in one task.", window);
  if (routing.step === 'hash') return over({ ...operator, child: from });
  if (routing.step !== 'range' && routing.step !== 'table') throw unsupported(rewriter, routing);
  const { rows, helpers } = route(rewriter, from, routing);
  const partitionBy = [...operator.partitionBy, ...helpers];
  return only(over({ ...operator, child: rows, partitionBy }), outputOf(operator));
}

function divided(rewriter: WindowRewriter, { keys }: Sliced, rest: Routing): Relation {
  const { operator } = rewriter.site;
  const division = divisionOf(operator);
  if (division.kind === 'refused') throw new Refusal(division.reason);
  warnOfDifferences(rewriter, division.kind === 'slices');
  const hot = new HotRows(
    rewriter,
    keys.map(({ value }) => value),
  );
  const count = sum(keys.map(({ slices }) => slices));
  // Other keys that are only hashed share the slices' shuffle.
  if (division.kind === 'slices' && (rest.step === 'sliced' || rest.step === 'hash'))
    return inSlices(rewriter, hot, count);
  if (!hot.test) return withTotals(rewriter, hot, operator.child);
  return eachBranch(rewriter, ({ routing }, at) => {
    const rows = branchRows(rewriter, 'left', operator.child, at);
    if (routing.step !== 'sliced') return [whole(rewriter, rows, routing)];
    return division.kind === 'totals'
      ? [withTotals(rewriter, hot, rows)]
      : [inSlices(rewriter.of({ ...operator, child: rows }), hot, count)];
  });
}

export function rewriteWindow(rewriter: WindowRewriter): Relation {
  const { site, plan } = rewriter;
  const [first, rest] = [plan.branches[0]!.routing, plan.branches.at(-1)!.routing];
  if (first.step === 'sliced') return divided(rewriter, first, rest);
  return rest.step === 'hash' ? site.operator : whole(rewriter, site.operator.child, rest);
}
