// Aggregates of a whole key. The hot keys' are computed by a group, which merges partial results,
// and broadcast back to their rows, so those rows are never shuffled.
import { allOf, passed, projected } from '../../query/build.js';
import type { AggregateCall, Relation } from '../../query/relation.js';
import { outputOf } from '../../query/walk.js';
import { inGroup, joinedToSmall, type HotRows, type WindowRewriter } from './hot-rows.js';

/** The window's output for `rows`, which are those of the hot keys. */
export function withTotals(rewriter: WindowRewriter, hot: HotRows, rows: Relation): Relation {
  const { child, functions } = rewriter.site.operator;
  const keys = hot.grouping(rewriter);
  const aggregates = functions.map(({ fn, args, filter, as }, at): AggregateCall => {
    const name = functions.length > 1 ? `overall_${fn}_${at + 1}` : `overall_${fn}`;
    return { fn, args, ...(filter && { filter }), as: rewriter.column(name, as.type) };
  });
  const comment = 'A group merges partial results, where a window needs all rows in one task.';
  const totals = rewriter.step('totals', comment, {
    kind: 'aggregate',
    child: rows,
    keys,
    aggregates,
  });
  const condition = keys.length > 0 ? allOf(inGroup(keys)) : null;
  const joined = projected(joinedToSmall(rows, 'inner', totals, condition), [
    ...outputOf(child).map(passed),
    ...functions.map(({ as }, at) => ({ as, value: aggregates[at]!.as })),
  ]);
  return rewriter.routingStep('with_totals', 'These rows are not shuffled.', joined);
}
