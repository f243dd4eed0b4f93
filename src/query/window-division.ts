// Whether one key of a window can be divided among tasks, and how. The advice and the rewrite both
// ask here, so that nothing is advised that cannot be written.
import type { Division } from '../spark/shuffle.js';
import { holds, innerTypes, isInterval } from './builtins/type-classes.js';
import { isDeterministic } from './determinism.js';
import type { FrameBound, RelationOf, SortKey, TypedExpr, WindowCall } from './relation.js';
import { exprsOf, referencesOf } from './walk.js';

type Window = RelationOf<'window'>;

/** The other slices that a frame covers, each of them whole. */
export type Reach = 'none' | 'before' | 'after' | 'all';

export const RANKS = [
  'row_number',
  'rank',
  'dense_rank',
  'percent_rank',
  'cume_dist',
  'ntile',
] as const;
export const NEIGHBOURS = ['lag', 'lead'] as const;
export const PICKS = ['first', 'last', 'any_value'] as const;
/** Their results for two slices give the result for both. */
export const RUNNING = [
  ...['count', 'count_if', 'sum', 'avg', 'min', 'max'],
  ...['bool_and', 'bool_or', 'bit_and', 'bit_or', 'bit_xor'],
] as const;
/** Spark merges their partial results, but SQL cannot. */
const MERGED = [
  ...['try_sum', 'try_avg', 'min_by', 'max_by', 'approx_count_distinct'],
  ...['stddev_samp', 'stddev_pop', 'var_samp', 'var_pop', 'corr', 'covar_samp', 'covar_pop'],
];

/** Each slice is sent this many of its neighbours' values at most. */
const MAX_OFFSET = 500;
/** Past these, the exact quotient of a decimal sum and a count needs more than 38 digits. */
const MAX_AVERAGED = { precision: 22, scale: 12 };

const OTHERWISE = 'Filter the hot keys out, or add a column to PARTITION BY if the logic allows.';

export function isOneOf<Name extends string>(names: readonly Name[], fn: string): fn is Name {
  return names.includes(fn as Name);
}

function integerOf(expr: TypedExpr): number | null {
  if (expr.kind === 'literal') return expr.text === null ? null : Number(expr.text);
  const isNegative = expr.kind === 'call' && expr.fn === 'negative';
  const inner = isNegative || expr.kind === 'cast' ? integerOf(expr.args[0]!) : null;
  return Number.isInteger(inner) ? (isNegative ? -inner! : inner) : null;
}

/** How many rows ahead a lag or a lead looks: -1 for `lag(x)`. Null if that is not a plain number. */
export function rowsAhead({ fn, args }: WindowCall): number | null {
  const offset = integerOf(args[1]!);
  return offset !== null && fn === 'lag' ? -offset : offset;
}

/** Null for a sliding frame, which takes a part of another slice. */
export function reachOf({ frame: { unit, from, to } }: WindowCall): Reach | null {
  const [back, ahead] = [from.kind === 'unbounded', to.kind === 'unbounded'];
  // A frame that stops one row short still covers all of the slices on its open side.
  const endsHere = (bound: FrameBound, side: FrameBound['kind']): boolean =>
    'offset' in bound
      ? unit === 'rows' && bound.kind === side && integerOf(bound.offset) === 1
      : true;
  if (back && ahead) return 'all';
  if (back) return endsHere(to, 'preceding') ? 'before' : null;
  if (ahead) return endsHere(from, 'following') ? 'after' : null;
  return from.kind === 'current' && to.kind === 'current' ? 'none' : null;
}

/** Without the constants, which put nothing in order. */
export function varyingOrder({ orderBy }: Window): SortKey[] {
  return orderBy.filter(({ value }) => referencesOf(value).length > 0);
}

function isTotal(call: WindowCall, window: Window): boolean {
  const isWhole =
    reachOf(call) === 'all' || (window.orderBy.length === 0 && call.frame.unit === 'range');
  return isWhole && isOneOf([...RUNNING, ...MERGED], call.fn);
}

function neighbourObstacle(call: WindowCall): string | null {
  const ahead = rowsAhead(call);
  if (ahead === null) return `The offset of ${call.fn} is computed. Write it as a plain number.`;
  if (Math.abs(ahead) > MAX_OFFSET)
    return `${call.fn} looks more than ${MAX_OFFSET} rows away, too many to send to each slice. Number the rows, and join them on that number instead.`;
  return Math.abs(ahead) > 1 && holds(call.as.type, 'map')
    ? `${call.fn} of a map can be carried only one row. Apply it to the map's entries instead.`
    : null;
}

function sumObstacle({ fn, args }: WindowCall): string | null {
  const { type } = args[0]!;
  if (isInterval(type))
    return `A running ${fn} of intervals cannot be carried from slice to slice. Use a number of seconds or months instead.`;
  const isTooLong =
    type.kind === 'decimal' &&
    (type.precision > MAX_AVERAGED.precision || type.scale > MAX_AVERAGED.scale);
  return fn === 'avg' && isTooLong
    ? `A running avg of so long a decimal would round differently in slices. Cast it to at most decimal(${MAX_AVERAGED.precision},${MAX_AVERAGED.scale}), or divide a running sum by a running count.`
    : null;
}

function sliceObstacle(call: WindowCall): string | null {
  const { fn } = call;
  if (isOneOf(RANKS, fn)) return null;
  if (isOneOf(NEIGHBOURS, fn)) return neighbourObstacle(call);
  if (isOneOf(MERGED, fn))
    return `${fn} cannot be carried from slice to slice; it is divided only in a window with no ORDER BY. Build it from running sums and counts, or move it to such a window.`;
  if (!isOneOf([...RUNNING, ...PICKS], fn))
    return `${fn} needs a key's rows in one task, and cannot be carried from slice to slice. ${OTHERWISE}`;
  if (reachOf(call) === null)
    return `${fn} has a sliding frame, which would cross from one slice into the next. Write it with lag or as the difference of two running totals, or add a column to PARTITION BY if the logic allows.`;
  return fn === 'sum' || fn === 'avg' ? sumObstacle(call) : null;
}

function unorderedObstacle(window: Window): string {
  const { fn } = window.functions.find((call) => !isTotal(call, window))!;
  return isOneOf([...RANKS, ...NEIGHBOURS, ...PICKS, ...RUNNING], fn)
    ? `${fn} depends on the order of the rows, and the window orders by no column, so there is nothing to cut a key by. Order it by a column.`
    : `${fn} needs a key's rows in one task, even in a group. ${OTHERWISE}`;
}

function windowObstacle(window: Window): string | null {
  const exprs = exprsOf(window);
  if (window.functions.some(({ blindSpot }) => blindSpot))
    return `The window has a function that skewdoc does not know, so it cannot tell how to merge its parts. ${OTHERWISE}`;
  if (exprs.some(({ type }) => holds(type, 'unknown')))
    return 'The window reads the result of a function that skewdoc does not know, such as a UDF. Compute that value into a column of the table first.';
  if (!exprs.every(isDeterministic))
    return 'The window reads a random value, which would be drawn more than once. Store it in a column of the table first.';
  return window.partitionBy.some(({ type }) => innerTypes(type).length > 0)
    ? 'A hot key that is a struct or an array cannot be named in the query. Partition by its members instead.'
    : null;
}

export function divisionOf(window: Window): Division {
  const refused = (reason: string): Division => ({ kind: 'refused', reason });
  const general = windowObstacle(window);
  if (general) return refused(general);
  if (window.functions.every((call) => isTotal(call, window))) return { kind: 'totals' };
  if (varyingOrder(window).length === 0) return refused(unorderedObstacle(window));
  const [obstacle] = window.functions.flatMap((call) => sliceObstacle(call) ?? []);
  return obstacle ? refused(obstacle) : { kind: 'slices' };
}
