// A window over slices. A key with the rows 1 to 9 may be cut into three slices of three. Each is
// numbered 1 to 3 in a task of its own, and the slices then add 0, 3 and 6.
import type { Relation, SortKey, TypedExpr, WindowCall } from '../../query/relation.js';
import {
  isOneOf,
  NEIGHBOURS,
  PICKS,
  RANKS,
  reachOf,
  RUNNING,
} from '../../query/window-division.js';
import { Carrier, signature, tieBreaker } from './carrier.js';
import { carryAggregate } from './carry-aggregates.js';
import { carryRank } from './carry-ranks.js';
import { carryNeighbour, carryPick } from './carry-values.js';
import type { HotRows, Window, WindowRewriter } from './hot-rows.js';
import { slice } from './slices.js';

function carried(carrier: Carrier, call: WindowCall): TypedExpr {
  const { fn } = call;
  if (isOneOf(RANKS, fn)) return carryRank(carrier, fn, call);
  if (isOneOf(NEIGHBOURS, fn)) return carryNeighbour(carrier, call);
  const reach = reachOf(call)!;
  if (reach === 'none') return carrier.local(fn, call, call.frame);
  return isOneOf(RUNNING, fn)
    ? carryAggregate(carrier, fn, call, reach)
    : carryPick(carrier, call, reach);
}

/**
 * Of the rows that tie at the end of a slice, the one with the greatest value is carried. Where all
 * functions pick from one value, the slice is sorted to agree, so that none is given twice.
 */
function sharedTieBreaker({ functions, orderBy }: Window): SortKey[] {
  const [value] = functions[0]!.args;
  const isValue = (other?: TypedExpr): boolean => signature(other) === signature(value);
  const picksValue = ({ fn, args, frame }: WindowCall): boolean =>
    isOneOf([...NEIGHBOURS, ...PICKS], fn) && frame.unit === 'rows' && isValue(args[0]);
  const isNeeded = functions.every(picksValue) && !orderBy.some((key) => isValue(key.value));
  return isNeeded ? tieBreaker(value!) : [];
}

/** The window's output for all rows, with the hot keys cut into `count` slices. */
export function inSlices(rewriter: WindowRewriter, hot: HotRows, count: number): Relation {
  const window = rewriter.site.operator;
  const carrier = new Carrier(rewriter, hot, slice(rewriter, hot, count));
  const results = window.functions.map((call) => ({ as: call.as, value: carried(carrier, call) }));
  return carrier.finish(results, sharedTieBreaker(window));
}
