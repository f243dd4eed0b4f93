// The one line that says which operation the flags' code stands for.
import { allOf } from '../../query/build.js';
import type { TypedExpr } from '../../query/relation.js';
import type { Shuffle } from '../../spark/shuffle.js';
import type { Field } from '../../spark/types.js';
import { printAggregate } from '../spark/print-aggregate.js';
import { printExpr, type Naming } from '../spark/print-expr.js';
import { identifier } from '../sql-text.js';
import { oneLine } from '../sql-words.js';
import { aggregateCall } from './operator.js';
import type { TableRows } from './table-rows.js';

const NAMING: Naming = { column: ({ name }) => identifier(name) };

const text = (expr: TypedExpr): string => oneLine(printExpr(expr, NAMING));

function rowsOf(table: TableRows): string {
  const tests = table.tests();
  return table.input.name + (tests.length > 0 ? ` (where ${text(allOf(tests))})` : '');
}

function describe(shuffle: Shuffle, [left, right]: readonly TableRows[]): string {
  const rows = rowsOf(left!);
  const own = (field: Field): string => text(left!.access(field));
  const key = shuffle.left.key.map(own).join(', ');
  switch (shuffle.operation) {
    case 'join': {
      const equalities = shuffle.left.key.map(
        (field, at) => `data.${own(field)} = other.${text(right!.access(shuffle.right.key[at]!))}`,
      );
      return `the ${shuffle.how} join of ${rows} and ${rowsOf(right!)} on ${equalities.join(' AND ')}, with no further condition`;
    }
    case 'window': {
      const order = shuffle.orderBy.map(
        ({ field, descending }) => own(field) + (descending ? ' DESC' : ''),
      );
      return `row_number() of ${rows}, partitioned by ${key}, ordered by ${order.join(', ')} and then the other flat columns`;
    }
    case 'write':
      return `a write of ${rows}, partitioned by ${key}`;
    case 'apply':
      return `your own function on whole groups of ${rows}, grouped by ${key}`;
    default: {
      const calls = shuffle.aggregates.map((one) =>
        aggregateCall(one, one.field && left!.access(one.field)),
      );
      return `${calls.map((call) => oneLine(printAggregate(call, NAMING))).join(', ')} of ${rows}, grouped by ${key}`;
    }
  }
}

export function flagsTitle(shuffle: Shuffle, tables: readonly TableRows[]): string {
  return `Stands for ${describe(shuffle, tables)}.`;
}
