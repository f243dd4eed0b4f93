// Aggregates and window functions, each as one that the order of arrival cannot change.
import { allOf, callOf, literalOf, newAttribute, predicate } from '../../../query/build.js';
import type {
  AggregateCall,
  Attribute,
  Relation,
  RelationOf,
  SortKey,
  TypedExpr,
  WindowCall,
} from '../../../query/relation.js';
import { DOUBLE, INT, STRING } from '../../../query/sql-type.js';
import { countsPlaces, readsInOrder } from './openings.js';

/** Gives the value by which a value is ordered. */
export type KeyOf = (value: TypedExpr) => TypedExpr;

export const ascending = (value: TypedExpr): SortKey => ({
  value,
  descending: false,
  nullsFirst: true,
});

/** Never null, and ordered by its members with nulls first. */
function tuple(...values: TypedExpr[]): TypedExpr {
  const fields = values.map(({ type }, at) => ({ name: `m${at}`, type }));
  const args = values.flatMap((value, at) => [literalOf(fields[at]!.name, STRING), value]);
  return callOf('named_struct', { kind: 'struct', fields }, ...args);
}

function wherePresent<Call extends AggregateCall>(call: Call, value: TypedExpr): Call {
  const tests = [...(call.filter ? [call.filter] : []), predicate('isnotnull', value)];
  return { ...call, filter: allOf(tests) };
}

/** As if its rows came in the order of `key`, which is never null. */
function inOrderOf<Call extends AggregateCall>(call: Call, key: TypedExpr): Call {
  const [value, ...rest] = call.args as [TypedExpr, ...TypedExpr[]];
  if (!['first', 'last', 'any_value'].includes(call.fn))
    return { ...call, fn: `${call.fn} by`, args: [value, key, ...rest] };
  const skips = call.ignoresNulls || (rest[0]?.kind === 'literal' && rest[0].text === 'true');
  const picked = { ...call, fn: call.fn === 'last' ? 'max_by' : 'min_by', args: [value, key] };
  return skips ? wherePresent(picked, value) : picked;
}

/** As if its rows came in the order of their values. */
export function settledCall<Call extends AggregateCall>(call: Call, keyOf: KeyOf): Call {
  const [value, other] = call.args as [TypedExpr, TypedExpr];
  if (readsInOrder(call)) return inOrderOf(call, tuple(keyOf(value)));
  switch (call.fn) {
    case 'collect_set':
      return settledCall({ ...call, fn: 'collect_list', isDistinct: true }, keyOf);
    case 'min_by':
    case 'max_by':
      return wherePresent({ ...call, args: [value, tuple(keyOf(other), keyOf(value))] }, other);
    case 'mode':
      return { ...call, fn: 'least mode' };
    case 'sum':
    case 'try_sum':
    case 'avg':
    case 'try_avg': {
      if (call.as.type.kind !== 'double') return call;
      const fn = ['sum', 'try_sum'].includes(call.fn) ? 'compensated sum' : 'compensated avg';
      return { ...call, fn, args: [{ kind: 'cast', args: [value], type: DOUBLE }] };
    }
    default:
      return call;
  }
}

/** The rows with their number in this order, from 1. */
export function numbered(
  child: Relation,
  partitionBy: readonly TypedExpr[],
  orderBy: readonly SortKey[],
): [Relation, Attribute] {
  const as = newAttribute('place', INT);
  const frame = { unit: 'rows', from: { kind: 'unbounded' }, to: { kind: 'current' } } as const;
  const functions = [{ as, fn: 'row_number', args: [], frame }];
  return [{ kind: 'window', child, partitionBy, orderBy, functions }, as];
}

/**
 * Among tied rows, a function's own arguments decide, and then `columns`. So each function gets a
 * window of its own. The result has the window's columns and more, in another order.
 */
export function settledWindow(
  window: RelationOf<'window'>,
  columns: readonly SortKey[],
  keyOf: KeyOf,
): Relation {
  const { partitionBy, orderBy, functions } = window;
  const over = (child: Relation, order: readonly SortKey[], call: WindowCall): Relation => ({
    ...window,
    child,
    orderBy: order,
    functions: [call],
  });
  // Rows that are alike in every column get one order for all the functions. Unread, it is pruned.
  const [placed, place] = numbered(window.child, partitionBy, [...orderBy, ...columns]);
  return functions.reduce((rows, call) => {
    const own = call.args.filter(({ kind }) => kind !== 'literal');
    const total = [...orderBy, ...own.map(keyOf).map(ascending), ascending(place)];
    const order = countsPlaces(call) ? total : orderBy;
    if (!readsInOrder(call)) return over(rows, order, settledCall(call, keyOf));
    const [ordered, key] = numbered(rows, partitionBy, total);
    return over(ordered, order, inOrderOf(call, key));
  }, placed);
}
