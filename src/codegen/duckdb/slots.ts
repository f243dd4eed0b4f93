// Spark's hash is costly in SQL, and most rows that cross an exchange are filtered out or aggregated
// before anything asks for their partition. So where there is one key, the slot column holds the key
// itself until then.
import { callOf, newAttribute } from '../../query/build.js';
import type { Relation, RelationOf, TypedExpr } from '../../query/relation.js';
import { INT, storedType } from '../../query/sql-type.js';
import { isNested } from '../../spark/types.js';
import { dealingOf, SLOT, slotSides, type Needs } from './needs.js';
import { printDuckExpr, type Printing } from './print-expr.js';
import { columnName, orderText, selectFrom, type RowsSql } from './rows-sql.js';

function partitionSql(keys: readonly TypedExpr[], count: number, printing: Printing): string {
  const hash = printDuckExpr(callOf('hash', INT, ...keys), printing);
  return `((${hash}) % ${count} + ${count}) % ${count}`;
}

export function printExchange(
  node: RelationOf<'exchange'>,
  child: RowsSql,
  needs: Needs,
  printing: Printing,
): RowsSql {
  const withSlot = (sql: string): RowsSql => selectFrom(child, needs, [[SLOT, sql]]);
  if (!needs.has(SLOT)) return selectFrom(child, needs);
  const by = dealingOf(node);
  if (by.kind === 'single' || by.count === 1) return withSlot('0');
  const { count } = by;
  if (by.kind === 'round robin')
    return withSlot(`((row_number() OVER () - 1) % ${count})::INTEGER`);
  if (by.kind === 'range') {
    const before = `rank() OVER (${orderText(by.order, printing)}) - 1`;
    return withSlot(`((${before}) * ${count} // count(*) OVER ())::INTEGER`);
  }
  const key = by.keys[0]!;
  if (by.keys.length > 1 || isNested(storedType(key.type)))
    return withSlot(partitionSql(by.keys, count, printing));
  return { ...withSlot(printDuckExpr(key, printing)), unhashed: { type: key.type, count } };
}

/** With a partition in the slot column. */
export function hashed(rows: RowsSql, printing: Printing): RowsSql {
  const { sql, isWeighted, unhashed } = rows;
  if (!unhashed) return rows;
  const key = newAttribute('key', unhashed.type);
  const [slot, name] = [columnName(SLOT), columnName(key.id)];
  const partition = partitionSql([key], unhashed.count, printing);
  const renamed = `SELECT * RENAME (${slot} AS ${name}) FROM (${sql})`;
  return {
    sql: `SELECT * EXCLUDE (${name}), ${partition} AS ${slot} FROM (${renamed})`,
    isWeighted,
  };
}

/** The child whose slot column it hands on unread, if there is one. */
export function slotGiver(node: Relation): number | null {
  switch (node.kind) {
    case 'join': {
      const [side, other] = slotSides(node);
      return other || node.choice?.method === 'nested loop' ? null : side === 'left' ? 0 : 1;
    }
    case 'aggregate':
      return node.keys.length > 0 ? 0 : null;
    case 'repartition':
      return node.method === 'coalesce' ? null : 0;
    default:
      return ['project', 'filter', 'window', 'sort'].includes(node.kind) ? 0 : null;
  }
}
