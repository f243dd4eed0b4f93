// The operation that the flags describe, as an operator over their inputs.
import {
  allOf,
  callOf,
  literalOf,
  named,
  newAttribute,
  passed,
  predicate,
} from '../../query/build.js';
import { aggregateType } from '../../query/functions.js';
import type { AggregateCall, Named, Relation, SortKey, TypedExpr } from '../../query/relation.js';
import { INT } from '../../query/sql-type.js';
import { saltColumns } from '../../remedies/plan-facts.js';
import { repartitioned } from '../../rewrites/layout/route.js';
import type { SiteOperator } from '../../rewrites/site.js';
import { isFilterJoin } from '../../spark/join-rules.js';
import type {
  Aggregate,
  AggregateShuffle,
  JoinShuffle,
  Shuffle,
  WindowShuffle,
} from '../../spark/shuffle.js';
import { isFloating } from '../../spark/types.js';
import type { TableRows } from './table-rows.js';

export interface Operand {
  readonly table: TableRows;
  readonly rows: Relation;
}

export interface Operation {
  readonly operator: SiteOperator;
  /** The result, from the operator's columns. Absent where it is the rows as they are laid out. */
  readonly result?: readonly Named[];
}

const SPARK_NAMES: Partial<Record<Aggregate['fn'], string>> = {
  'count-distinct': 'count',
  collect: 'collect_list',
  'collect-set': 'collect_set',
};

export function aggregateCall(aggregate: Aggregate, value: TypedExpr | null): AggregateCall {
  const { fn, as } = aggregate;
  return {
    as: newAttribute(as, aggregateType(aggregate)),
    fn: SPARK_NAMES[fn] ?? fn,
    args: value ? [value] : [],
    ...(fn === 'count-distinct' && { isDistinct: true }),
  };
}

function aggregated(
  aggregate: Aggregate,
  table: TableRows,
): { call: AggregateCall; result: Named } {
  const { fn, field } = aggregate;
  const column = field && table.column(field);
  // Spark 3.5 keeps every NaN, and whichever zero came first; no salted merge could match that.
  const isFloatSet = fn === 'collect-set' && isFloating(field!.type);
  const value = isFloatSet ? callOf('+', field!.type, column!, literalOf(0, field!.type)) : column;
  const call = aggregateCall(aggregate, value);
  if (fn !== 'collect' && fn !== 'collect-set') return { call, result: passed(call.as) };
  const { name, type } = call.as;
  const list = isFloatSet ? callOf('array_distinct', type, call.as) : call.as;
  return { call, result: named(name, callOf('sort_array', type, list)) };
}

function grouping(shuffle: AggregateShuffle, { table, rows }: Operand): Operation {
  const keys = table.key.map(passed);
  const parts = shuffle.aggregates.map((aggregate) => aggregated(aggregate, table));
  return {
    operator: { kind: 'aggregate', child: rows, keys, aggregates: parts.map(({ call }) => call) },
    result: [...keys, ...parts.map(({ result }) => result)],
  };
}

/** As with USING, the keys come first and once, and their casts are left to Spark. */
function joining({ how }: JoinShuffle, left: Operand, right: Operand): Operation {
  const pairs = left.table.key.map((own, at) => [own, right.table.key[at]!] as const);
  const keys = pairs.map(([own, other]) =>
    how === 'full'
      ? named(own.name, callOf('coalesce', own.type, own, other))
      : passed(how === 'right' ? other : own),
  );
  const rest = ({ table }: Operand): Named[] =>
    table.columns.filter(({ as }) => !table.key.includes(as)).map(({ as }) => passed(as));
  const condition = allOf(pairs.map((pair) => predicate('=', ...pair)));
  return {
    operator: { kind: 'join', left: left.rows, right: right.rows, how, condition },
    result: [...keys, ...rest(left), ...(isFilterJoin(how) ? [] : rest(right))],
  };
}

function numbering(
  { left, orderBy, rowNumberAs }: WindowShuffle,
  { table, rows }: Operand,
): Operation {
  const ties = saltColumns(left).filter(
    ({ name }) => !orderBy.some(({ field }) => field.name === name),
  );
  const order = [...orderBy, ...ties.map((field) => ({ field, descending: false }))].map(
    ({ field, descending }): SortKey => ({
      value: table.column(field),
      descending,
      nullsFirst: !descending,
    }),
  );
  const as = newAttribute(rowNumberAs, INT);
  const frame = { unit: 'rows', from: { kind: 'unbounded' }, to: { kind: 'current' } } as const;
  const functions = [{ as, fn: 'row_number', args: [], frame }];
  return {
    operator: { kind: 'window', child: rows, partitionBy: table.key, orderBy: order, functions },
    result: [...left.selected.map((field) => table.column(field)), as].map(passed),
  };
}

/** `isTimed` puts aggregates in the place of an apply's function. */
export function operationOf(
  shuffle: Shuffle,
  operands: readonly Operand[],
  isTimed: boolean,
): Operation {
  const [left, right] = operands as [Operand, Operand];
  switch (shuffle.operation) {
    case 'join':
      return joining(shuffle, left, right);
    case 'window':
      return numbering(shuffle, left);
    case 'write':
      return { operator: { kind: 'write', child: left.rows, partitionBy: left.table.key } };
    default:
      if (shuffle.operation !== 'apply' || isTimed) return grouping(shuffle, left);
      return { operator: repartitioned(left.rows, 'hash', left.table.key, null) };
  }
}
