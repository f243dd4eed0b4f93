// What a query can leave open, so that two right runs of it give other rows.
import { isCall } from '../../../query/build.js';
import type { AggregateCall, TypedExpr, WindowCall } from '../../../query/relation.js';

export type Opening =
  'sums' | 'collections' | 'picks' | 'ties' | 'limit' | 'draws' | 'time' | 'sketches' | 'unknown';

const SUMS = ['sum', 'try_sum', 'avg', 'try_avg'];
const MOMENTS = [
  'stddev_samp',
  'stddev_pop',
  'var_samp',
  'var_pop',
  'corr',
  'covar_samp',
  'covar_pop',
];
const COLLECTIONS = ['collect_list', 'collect_set', 'listagg'];
const PICKS = ['first', 'last', 'any_value', 'min_by', 'max_by', 'mode'];
const RANKS = ['rank', 'dense_rank', 'percent_rank', 'cume_dist'];
/** These go by the place of a row, whatever their frame. */
const BY_PLACE = ['row_number', 'ntile', 'lag', 'lead'];
/** These go by the order of the rows within their frame. */
const BY_ORDER = ['first', 'last', 'any_value', 'nth_value', 'collect_list', 'listagg'];

export const isDraw = (expr: TypedExpr): boolean =>
  isCall(expr, 'rand', 'randn', 'uuid', 'monotonically_increasing_id');

export const isPresentTime = (expr: TypedExpr): boolean =>
  isCall(expr, 'current_timestamp', 'current_date', 'localtimestamp');

export function openingOfExpr(expr: TypedExpr): Opening | null {
  if (expr.kind === 'opaque') return 'unknown';
  return isDraw(expr) ? 'draws' : isPresentTime(expr) ? 'time' : null;
}

/** Whatever the order of a window's rows. */
export function openingOfCall({ fn, as, blindSpot }: AggregateCall): Opening | null {
  if (blindSpot) return 'unknown';
  if (as.type.kind === 'double' && (SUMS.includes(fn) || MOMENTS.includes(fn))) return 'sums';
  if (COLLECTIONS.includes(fn)) return 'collections';
  if (fn === 'percentile_approx') return 'sketches';
  return PICKS.includes(fn) ? 'picks' : null;
}

/** Whether the order among tied rows decides which rows the function is given. */
export function countsPlaces({ fn, frame: { unit, from, to } }: WindowCall): boolean {
  const isWhole = from.kind === 'unbounded' && to.kind === 'unbounded';
  return BY_PLACE.includes(fn) || (unit === 'rows' && !isWhole && !RANKS.includes(fn));
}

export const readsInOrder = ({ fn }: AggregateCall): boolean => BY_ORDER.includes(fn);
