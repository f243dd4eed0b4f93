// What the printers of operators share.
import type { Relation, RelationOf, SortKey, TypedExpr } from '../../query/relation.js';
import type { SqlType } from '../../query/sql-type.js';
import { POSITION, SLOT, type Needs } from './needs.js';
import { sortable } from './ordering.js';
import { printDuckExpr, type Printing } from './print-expr.js';

/** A SELECT that gives the columns that were asked for. */
export interface RowsSql {
  readonly sql: string;
  /** It also gives WEIGHT: how many equal rows each of its rows stands for. */
  readonly isWeighted: boolean;
  /** Its slot column holds a key, which is yet to be hashed into one of `count` partitions. */
  readonly unhashed?: { readonly type: SqlType; readonly count: number };
}

/** What an operator is printed with. */
export interface OperatorPrinting extends Printing {
  /** With the columns that `childNeeds` names. */
  readonly children: readonly RowsSql[];
  /** For each child, the task of each slot. Given only where `readsTasks` says so. */
  readonly tasks: readonly (readonly number[])[];
}

/** A column, and the SQL that makes it. */
export type Computed = [id: number, sql: string];
export type Printer<Kind extends Relation['kind']> = (
  node: RelationOf<Kind>,
  needs: Needs,
  printing: OperatorPrinting,
) => RowsSql;

export const unweighted = (sql: string): RowsSql => ({ sql, isWeighted: false });

export const WEIGHT = 'weight';

export function columnName(id: number): string {
  return id === SLOT ? 'slot' : id === POSITION ? 'place' : `c${id}`;
}

/** Each needed column: as `computed` has it, or else passed on. */
export function selectItems(
  needs: Needs,
  computed: ReadonlyMap<number, string>,
  isWeighted: boolean,
): string {
  const items = [...needs].map((id) =>
    computed.has(id) ? `${computed.get(id)} AS ${columnName(id)}` : columnName(id),
  );
  // A row needs a column even where it is only counted.
  return (isWeighted ? [...items, WEIGHT] : items).join(', ') || 'true AS present';
}

export function selectFrom(
  { sql, isWeighted }: RowsSql,
  needs: Needs,
  computed: Iterable<readonly [number, string]> = [],
  rest = '',
): RowsSql {
  const items = selectItems(needs, new Map(computed), isWeighted);
  return { sql: `SELECT ${items} FROM (${sql})${rest && ` ${rest}`}`, isWeighted };
}

export function orderText(order: readonly SortKey[], printing: Printing): string {
  const keys = order.map(
    ({ value, descending, nullsFirst }) =>
      `${sortable(printDuckExpr(value, printing), value.type)} ${descending ? 'DESC' : 'ASC'} NULLS ${nullsFirst ? 'FIRST' : 'LAST'}`,
  );
  return keys.length > 0 ? `ORDER BY ${keys.join(', ')}` : '';
}

export function printAll(exprs: readonly TypedExpr[], printing: Printing): string[] {
  return exprs.map((expr) => printDuckExpr(expr, printing));
}

/** The task of a row, from the task of each slot. */
export function taskSql(tasks: readonly number[], slot = columnName(SLOT)): string {
  if (tasks.every((task, at) => task === at)) return slot;
  return tasks.every((task) => task === 0) ? '0' : `[${tasks.join(', ')}][${slot} + 1]`;
}

export function taskCount(tasks: readonly number[]): number {
  return (tasks.at(-1) ?? 0) + 1;
}

export function countSql({ sql, isWeighted }: RowsSql): string {
  return `SELECT ${isWeighted ? `coalesce(sum(${WEIGHT}), 0)` : 'count(*)'} FROM (${sql})`;
}

/** Equal rows become one, with a weight. */
export function merged({ sql, isWeighted }: RowsSql, needs: Needs): RowsSql {
  const weight = isWeighted ? `sum(${WEIGHT})` : 'count(*)::DOUBLE';
  const items = [...[...needs].map(columnName), `${weight} AS ${WEIGHT}`].join(', ');
  return {
    sql: `SELECT ${items} FROM (${sql}) GROUP BY ALL HAVING count(*) > 0`,
    isWeighted: true,
  };
}

/** Each row as many times as its weight says. */
export function repeated({ sql }: RowsSql, needs: Needs): RowsSql {
  const copies = `SELECT *, unnest(range(${WEIGHT}::BIGINT)) FROM (${sql})`;
  return selectFrom({ sql: copies, isWeighted: false }, needs);
}
