// A window under a plan: its hot keys divided, and the rest routed whole.
import { filtered, newAttribute, projected } from '../../query/build.js';
import type { Relation } from '../../query/relation.js';
import { outputOf } from '../../query/walk.js';
import { divisionOf } from '../../query/window-division.js';
import { sum } from '../../spark/statistics.js';
import { SideKey } from '../hot-keys.js';
import { Refusal } from '../rewriter.js';
import { warnOfDifferences } from './caveats.js';
import { HotRows, type WindowRewriter } from './hot-rows.js';
import { inSlices } from './sliced-window.js';
import { withTotals } from './totals.js';

export function rewriteWindow(rewriter: WindowRewriter): Relation {
  const { operator } = rewriter.site;
  const { routing } = rewriter.plan.branches[0]!;
  if (routing.step !== 'sliced') return { ...operator };
  const division = divisionOf(operator);
  if (division.kind === 'refused') throw new Refusal(division.reason);
  warnOfDifferences(rewriter, division.kind === 'slices');

  const keys = routing.keys.map(({ value }) => value);
  const hot = new HotRows(rewriter, keys);
  if (division.kind === 'slices')
    return inSlices(rewriter, hot, sum(routing.keys.map(({ slices }) => slices)));
  const ofHotKeys = withTotals(rewriter, hot);
  if (!hot.test) return ofHotKeys;
  const child = filtered(operator.child, [new SideKey(rewriter, 'left').isNotIn(keys)]);
  const output = outputOf(operator).map(({ name, type }) => newAttribute(name, type));
  const both: Relation = { kind: 'union', children: [ofHotKeys, { ...operator, child }], output };
  return projected(
    both,
    outputOf(operator).map((as, at) => ({ as, value: output[at]! })),
  );
}
