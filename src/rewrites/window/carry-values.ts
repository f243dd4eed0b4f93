// The functions that give another row's value: first, last, lag and lead. Each takes the value from
// its own slice if it is there, and else from the nearest slice that has one. Null must then mean
// "not there", so a function that respects nulls works on its value wrapped in a struct.
import { FALSE, predicate } from '../../query/build.js';
import { holds } from '../../query/builtins/type-classes.js';
import type { TypedExpr, WindowCall } from '../../query/relation.js';
import { INT } from '../../query/sql-type.js';
import { rowsAhead, varyingOrder } from '../../query/window-division.js';
import { int } from '../rewriter.js';
import { FRAMES, wanted, type Carrier, type Elsewhere } from './carrier.js';
import { lastMember, structOf, tupleOf } from './hot-rows.js';

type End = 'first' | 'last';

interface Item {
  readonly value: TypedExpr;
  readonly skipsNulls: boolean;
  /** Null just for the rows that the function skips. */
  readonly held: TypedExpr;
  wrap(value: TypedExpr): TypedExpr;
  unwrap(held: TypedExpr): TypedExpr;
}

function itemOf({ rewriter }: Carrier, value: TypedExpr, skipsNulls: boolean): Item {
  const wrap: Item['wrap'] = (each) => (skipsNulls ? each : structOf(rewriter, { value: each }));
  const unwrap: Item['unwrap'] = (held) => (skipsNulls ? held : lastMember(held));
  return { value, skipsNulls, held: wrap(value), wrap, unwrap };
}

/** Greater for a later row of a slice. A tuple needs no sort, but only goes up with nulls first. */
function placeInSlice(carrier: Carrier, { value }: Item): TypedExpr {
  const order = varyingOrder(carrier.window);
  const goesUp = order.every(({ descending, nullsFirst }) => !descending && nullsFirst);
  return goesUp && !holds(value.type, 'map')
    ? tupleOf(carrier.rewriter, [...order.map((key) => key.value), value])
    : carrier.position('place', wanted('row_number'), FRAMES.running, value);
}

/** The first or last item of the slices within reach. */
function carriedEnd(carrier: Carrier, item: Item, end: End, reach: Elsewhere): TypedExpr {
  const place = placeInSlice(carrier, item);
  const ifKept = item.skipsNulls
    ? carrier.call('case', predicate('isnotnull', item.value), place)
    : place;
  const own = carrier.perSlice(
    end,
    wanted(end === 'first' ? 'min_by' : 'max_by', item.held, ifKept),
  );
  return carrier.across(end, { ...wanted(end, own), ignoresNulls: true }, reach);
}

/** The `count` nearest items of the slices on one side, nearest first, each last in a struct. */
function carriedList(
  carrier: Carrier,
  item: Item,
  count: number,
  side: 'before' | 'after',
): TypedExpr {
  const { call, rewriter, sliced } = carrier;
  const items = wanted('count', item.held);
  const place = carrier.position('item_number', items, FRAMES.running, item.value);
  const isNearEnd =
    side === 'after'
      ? call('<=', place, int(count))
      : call(
          '<',
          call('-', carrier.position('item_count', items, FRAMES.all, item.value), place),
          int(count),
        );
  const isKept = item.skipsNulls
    ? call('and', predicate('isnotnull', item.value), isNearEnd)
    : isNearEnd;
  const entry = structOf(rewriter, { slice: sliced.slice, place, value: item.value });
  const own = carrier.perSlice('ends', wanted('collect_list', call('case', isKept, entry)));
  const all = call('flatten', carrier.across('ends', wanted('collect_list', own), side));
  const nearestFirst = call('sort_array', all, ...(side === 'before' ? [FALSE] : []));
  return carrier.derive(`values_${side}`, call('slice', nearestFirst, int(1), int(count)));
}

/** For a row too near the end of its slice, the item that is `count` away. */
function distantItem(
  carrier: Carrier,
  item: Item,
  count: number,
  side: 'before' | 'after',
): TypedExpr {
  const { call, rewriter } = carrier;
  const items = wanted('count', item.held);
  // Spark counts a frame that runs to the end afresh for every row, so that one is a difference.
  const passed =
    side === 'before'
      ? carrier.local('earlier', items, FRAMES.before)
      : call(
          '-',
          carrier.local('items', items, FRAMES.all),
          carrier.local('so_far', items, FRAMES.running),
        );
  const index = rewriter.cast(call('-', int(count - 1), passed), INT);
  const entry = call('get', carriedList(carrier, item, count, side), index);
  if (item.skipsNulls) return lastMember(entry);
  return call('case', predicate('isnotnull', entry), item.wrap(lastMember(entry)));
}

export function carryNeighbour(carrier: Carrier, call: WindowCall): TypedExpr {
  const [value, offset, otherwise] = call.args as [TypedExpr, TypedExpr, TypedExpr];
  const ahead = rowsAhead(call)!;
  if (ahead === 0) return carrier.local(call.fn, call, call.frame);
  const item = itemOf(carrier, value, call.ignoresNulls ?? false);
  const local = carrier.local(call.fn, { ...call, args: [item.held, offset] }, call.frame);
  const side = ahead < 0 ? 'before' : 'after';
  const carried =
    Math.abs(ahead) === 1
      ? carriedEnd(carrier, item, ahead < 0 ? 'last' : 'first', side)
      : distantItem(carrier, item, Math.abs(ahead), side);
  const defaults = isNull(otherwise) ? [] : [item.wrap(otherwise)];
  return item.unwrap(carrier.call('coalesce', local, carried, ...defaults));
}

function isNull(expr: TypedExpr): boolean {
  return expr.kind === 'cast'
    ? isNull(expr.args[0])
    : expr.kind === 'literal' && expr.text === null;
}

export function carryPick(carrier: Carrier, call: WindowCall, reach: Elsewhere): TypedExpr {
  const [value, flag] = call.args as [TypedExpr, TypedExpr];
  const skipsNulls = call.ignoresNulls ?? (flag.kind === 'literal' && flag.text === 'true');
  const end: End = call.fn === 'last' ? 'last' : 'first';
  const { frame } = call;
  // Whether the wanted end of the frame lies in other slices, which then go before the row's own.
  const isFar = reach === 'all' || reach === (end === 'first' ? 'before' : 'after');
  const holdsOwnRow = frame.from.kind === 'current' || frame.to.kind === 'current';
  if (!isFar && !skipsNulls && holdsOwnRow) return carrier.local(end, call, frame);

  const item = itemOf(carrier, value, skipsNulls);
  const local = carrier.local(end, skipsNulls ? call : wanted(end, item.held), frame);
  const carried = carriedEnd(carrier, item, end, reach);
  return item.unwrap(carrier.call('coalesce', ...(isFar ? [carried, local] : [local, carried])));
}
