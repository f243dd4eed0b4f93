// Gives each row of the hot keys a slice. With the cuts [1, 4, 7], the values up to 3 are in slice
// 1, 4 to 6 in slice 2, and the rest in slice 3. Slices are numbered along the window's order, and
// equal values share one. Any cuts give the right result; good ones give even slices. The hot keys
// share their cuts, so no key's slice is larger than an even share of all hot rows.
import { FALSE, passed, predicate, projected } from '../../query/build.js';
import { innerTypes, isFloating, isTimestamp } from '../../query/builtins/type-classes.js';
import type { Attribute, Relation, SortKey, TypedExpr } from '../../query/relation.js';
import { INT } from '../../query/sql-type.js';
import { outputOf } from '../../query/walk.js';
import { varyingOrder } from '../../query/window-division.js';
import { int } from '../rewriter.js';
import {
  joinedToSmall,
  lastMember,
  structOf,
  tupleOf,
  type HotRows,
  type Window,
  type WindowRewriter,
} from './hot-rows.js';

/** Enough for slices within about a fifth of their mean size. */
const SAMPLES_PER_SLICE = 32;

export interface Sliced {
  /** The window's input, and `slice`: 0 for the keys that are not hot. */
  readonly rows: Relation;
  readonly slice: Attribute;
}

/** The leading sort keys to cut by. A date or a status may have few values, so the next key helps. */
export function cutKeys(window: Window): SortKey[] {
  const order = varyingOrder(window);
  const fitsTuple = ({ descending, nullsFirst }: SortKey): boolean =>
    descending === order[0]!.descending && nullsFirst !== descending;
  const isFine = ({ value: { type } }: SortKey): boolean =>
    isTimestamp(type) || isFloating(type) || type.kind === 'long' || type.kind === 'decimal';
  const end = order.findIndex((key, at) => !fitsTuple(key) || (at > 0 && isFine(order[at - 1]!)));
  return end < 0 ? order : order.slice(0, Math.max(1, end));
}

function lambda(parameters: readonly Attribute[], body: TypedExpr): TypedExpr {
  return { kind: 'lambda', parameters, args: [body], type: body.type };
}

/** From each of many buckets, the value of the row whose hash is least. */
function sample(
  rewriter: WindowRewriter,
  hot: HotRows,
  place: TypedExpr,
  size: number,
): { rows: Relation; value: TypedExpr } {
  const { operator, saltColumns } = rewriter.site;
  const values = cutKeys(operator).map(({ value }) => value);
  // The last digits of a floating-point column may differ from one reading of the input to the next.
  const others = saltColumns.left.filter(
    ({ id, type }) =>
      !isFloating(type) && !values.some((value) => value.kind === 'attribute' && value.id === id),
  );
  const hash = rewriter.call('xxhash64', ...values, ...others);
  // xxhash64 skips nulls, so two values that hold some can tie, and min_by would pick either.
  const isFlat = innerTypes(place.type).length === 0;
  const drawn = isFlat
    ? rewriter.aggregate('sampled', 'min_by', place, hash)
    : rewriter.aggregate('sampled', 'min', structOf(rewriter, { hash, place }));
  const rows = rewriter.step(
    'order_sample',
    'Sample the order by a hash of the row, so that every run and retry cuts alike.',
    {
      kind: 'aggregate',
      child: hot.among(operator.child, ...(isFlat ? [predicate('isnotnull', place)] : [])),
      keys: [rewriter.named('bucket', rewriter.call('pmod', hash, int(size)))],
      aggregates: [drawn],
    },
  );
  return { rows, value: isFlat ? drawn.as : lastMember(drawn.as) };
}

/** One row, with at most `count` evenly spaced samples in the window's order. */
function cutsOf(
  rewriter: WindowRewriter,
  { rows, value }: ReturnType<typeof sample>,
  count: number,
  descending: boolean,
): { rows: Relation; cuts: Attribute } {
  const call = rewriter.call.bind(rewriter);
  const samples = rewriter.aggregate('samples', 'collect_list', value);
  const size = rewriter.aggregate('sample_size', 'count');
  const [each, at] = [rewriter.column('v', value.type), rewriter.column('i', INT)];
  const startsSlice = call('<', call('%', call('*', at, int(count)), size.as), int(count));
  const sorted = call('sort_array', samples.as, ...(descending ? [FALSE] : []));
  const cuts = rewriter.named('cuts', call('filter', sorted, lambda([each, at], startsSlice)));
  const all: Relation = { kind: 'aggregate', child: rows, keys: [], aggregates: [samples, size] };
  const comment = `The values at which ${count} even slices start.`;
  return { rows: rewriter.step('order_cuts', comment, projected(all, [cuts])), cuts: cuts.as };
}

/** A binary search, since Spark interprets a lambda for each element. Null stays in slice 1. */
function search(
  rewriter: WindowRewriter,
  cuts: Attribute,
  count: number,
  place: TypedExpr,
  descending: boolean,
): TypedExpr {
  const call = rewriter.call.bind(rewriter);
  const length = Math.max(1, Math.ceil(Math.log2(count)));
  const steps = Array.from({ length }, (_, at) => int(2 ** (length - 1 - at)));
  const [found, step] = [rewriter.column('n', INT), rewriter.column('step', INT)];
  const next = call('+', found, step);
  const hasStarted = call(descending ? '>=' : '<=', call('try_element_at', cuts, next), place);
  const advance = lambda([found, step], call('case', hasStarted, next, found));
  return call('aggregate', call('array', ...steps), int(1), advance);
}

export function slice(rewriter: WindowRewriter, hot: HotRows, count: number): Sliced {
  const { operator } = rewriter.site;
  const keys = cutKeys(operator);
  const { value, descending, nullsFirst } = keys[0]!;
  const values = keys.map((key) => key.value);
  const place = values.length > 1 ? tupleOf(rewriter, values) : value;
  const sampled = sample(rewriter, hot, place, count * SAMPLES_PER_SLICE);
  const { rows, cuts } = cutsOf(rewriter, sampled, count, descending);

  const found = search(rewriter, cuts, count, place, descending);
  const ofHotRow =
    nullsFirst || keys.length > 1
      ? found
      : rewriter.call('case', predicate('isnull', value), int(count + 1), found);
  const column = rewriter.named(
    'slice',
    hot.test ? rewriter.call('case', hot.test, ofHotRow, int(0)) : ofHotRow,
  );
  const sliced = projected(joinedToSmall(operator.child, 'inner', rows, null), [
    ...outputOf(operator.child).map(passed),
    column,
  ]);
  const comment = `Find each row's slice by binary search${hot.test ? '; other keys have slice 0' : ''}.`;
  return { rows: rewriter.routingStep('sliced', comment, sliced), slice: column.as };
}
