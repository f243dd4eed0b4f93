// An aggregate operator, over rows that may be weighted.
import type { AggregateCall } from '../../query/relation.js';
import { neededCalls, SLOT } from './needs.js';
import { printDuckAggregate, printDuckExpr } from './print-expr.js';
import {
  columnName,
  printAll,
  selectItems,
  unweighted,
  WEIGHT,
  type Computed,
  type OperatorPrinting,
  type Printer,
} from './rows-sql.js';

/** The aggregates whose result is the same however often a row is repeated. */
const IGNORE_REPEATS = ['min', 'max', 'first', 'last', 'collect_set', 'bool_and', 'bool_or'];

export const ignoresRepeats = ({ fn, isDistinct }: AggregateCall): boolean =>
  isDistinct === true || IGNORE_REPEATS.includes(fn);

function weightedCount({ args, filter }: AggregateCall, printing: OperatorPrinting): string {
  const tests = [
    ...printAll(args, printing).map((value) => `(${value}) IS NOT NULL`),
    filter ? `(${printDuckExpr(filter, printing)})` : 'true',
  ];
  return `coalesce(sum(${WEIGHT}) FILTER (${tests.join(' AND ')}), 0)::BIGINT`;
}

export const printGrouping: Printer<'aggregate'> = (node, needs, printing) => {
  const { sql, isWeighted } = printing.children[0]!;
  const keys = node.keys.map(({ value }, at) => `${printDuckExpr(value, printing)} AS key${at}`);
  const computed = new Map<number, string>([
    [SLOT, keys.length > 0 ? `min(${columnName(SLOT)})` : '0'],
    ...node.keys.map(({ as }, at): Computed => [as.id, `key${at}`]),
    ...neededCalls(node, needs).map((call): Computed => [
      call.as.id,
      isWeighted && !ignoresRepeats(call)
        ? weightedCount(call, printing)
        : printDuckAggregate(call, printing),
    ]),
  ]);
  const items = selectItems(needs, computed, false);
  const groups = keys.map((_, at) => `key${at}`).join(', ') || '()';
  return unweighted(
    `SELECT ${items} FROM (SELECT ${['*', ...keys].join(', ')} FROM (${sql})) GROUP BY ${groups}`,
  );
};
