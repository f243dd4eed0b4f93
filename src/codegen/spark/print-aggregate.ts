// Aggregates and window functions as Spark SQL.
import { functionKind } from '../../query/builtins/index.js';
import type {
  AggregateCall,
  FrameBound,
  RelationOf,
  TypedExpr,
  WindowCall,
} from '../../query/relation.js';
import { commaList, group, sql, type Sql } from '../sql-words.js';
import { printExpr, unprintable, type Naming } from './print-expr.js';
import type { Order } from './steps.js';

export type WindowSpec = Pick<RelationOf<'window'>, 'partitionBy' | 'orderBy'>;

/** The last argument of these is left out when it is this literal. */
const DEFAULTS = new Map([
  ['first', 'false'],
  ['last', 'false'],
  ['any_value', 'false'],
  ['lag', null],
  ['lead', null],
]);

function shownArguments({ fn, args }: AggregateCall): readonly TypedExpr[] {
  const last = args.at(-1);
  const isDefault = args.length > 1 && last?.kind === 'literal' && DEFAULTS.get(fn) === last.text;
  return isDefault ? args.slice(0, -1) : args;
}

export function printAggregate(call: AggregateCall, naming: Naming): Sql {
  const { fn, filter, isDistinct, ignoresNulls, blindSpot } = call;
  if (blindSpot) throw unprintable('an aggregate that is not modelled');
  const args = shownArguments(call).map((arg) => printExpr(arg, naming));
  const list = fn === 'count' && args.length === 0 ? sql`*` : commaList(args);
  return [
    ...sql`${fn}(${isDistinct ? sql`DISTINCT ${list}` : list})`,
    ...(filter ? sql` FILTER (WHERE ${printExpr(filter, naming)})` : []),
    ...(ignoresNulls ? sql` IGNORE NULLS` : []),
  ];
}

export function printOrder({ value, descending, nullsFirst }: Order): Sql {
  const nulls = nullsFirst ? sql` NULLS FIRST` : sql` NULLS LAST`;
  return [...value, ...(descending ? sql` DESC` : []), ...(nullsFirst === descending ? nulls : [])];
}

function isDefaultFrame({ fn, frame }: WindowCall, { orderBy }: WindowSpec): boolean {
  if (functionKind(fn) === 'window' && fn !== 'nth_value') return true;
  if (frame.from.kind !== 'unbounded') return false;
  if (orderBy.length === 0) return frame.to.kind === 'unbounded';
  return frame.unit === 'range' && frame.to.kind === 'current';
}

function printFrame({ frame }: WindowCall, naming: Naming): Sql {
  const bound = (edge: FrameBound, outwards: string): Sql => {
    if ('offset' in edge) return sql`${printExpr(edge.offset, naming)} ${edge.kind.toUpperCase()}`;
    return edge.kind === 'current' ? sql`CURRENT ROW` : sql`UNBOUNDED ${outwards}`;
  };
  const [from, to] = [bound(frame.from, 'PRECEDING'), bound(frame.to, 'FOLLOWING')];
  return sql`${frame.unit.toUpperCase()} BETWEEN ${from} AND ${to}`;
}

export function printWindow(call: WindowCall, spec: WindowSpec, naming: Naming): Sql {
  const keys = spec.partitionBy.map((key) => printExpr(key, naming));
  const order = spec.orderBy.map((key) =>
    printOrder({ ...key, value: printExpr(key.value, naming) }),
  );
  const clauses = [
    ...(keys.length > 0 ? [sql`PARTITION BY ${commaList(keys)}`] : []),
    ...(order.length > 0 ? [sql`ORDER BY ${commaList(order)}`] : []),
    ...(isDefaultFrame(call, spec) ? [] : [printFrame(call, naming)]),
  ];
  const over = clauses.flatMap((clause, at) => (at === 0 ? clause : sql`\n${clause}`));
  return group(sql`${printAggregate(call, naming)} OVER (${over})`);
}
