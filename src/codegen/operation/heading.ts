// What a function that replaces one operation of a query says about itself.
import type { Attribute, TypedExpr } from '../../query/relation.js';
import { isFilterJoin } from '../../spark/join-rules.js';
import { printType } from '../spark/literals.js';
import { printAggregate, printWindow } from '../spark/print-aggregate.js';
import { printExpr, printRanked, type Naming } from '../spark/print-expr.js';
import { identifier, identifiers } from '../sql-text.js';
import { commaList, oneLine, type Sql } from '../sql-words.js';
import type { OverParameters, Parameter } from './parameters.js';

function namingOf({ parameters, computed }: OverParameters): Naming {
  const texts = new Map(
    parameters.flatMap(({ name, required }) =>
      required.map((column) => [
        column.id,
        (parameters.length > 1 ? `${name}.` : '') + identifier(column.name),
      ]),
    ),
  );
  const naming: Naming = {
    column: ({ id }) => texts.get(id)!,
    inlined({ id }) {
      const column = computed.find(({ as }) => as.id === id);
      return column && printRanked(column.value, naming);
    },
  };
  return naming;
}

export function describeOperation(over: OverParameters): string {
  const { operator } = over.site;
  const naming = namingOf(over);
  const text = (items: readonly Sql[]): string => oneLine(commaList(items));
  const list = (exprs: readonly TypedExpr[]): string =>
    text(exprs.map((expr) => printExpr(expr, naming)));
  switch (operator.kind) {
    case 'join':
      return `the ${operator.how} join of data and other ${operator.condition ? `on ${list([operator.condition])}` : 'with no condition'}`;
    case 'aggregate': {
      const { keys, aggregates } = operator;
      const key = list(keys.map(({ value }) => value));
      if (aggregates.length === 0) return `the distinct ${key} of data`;
      return `${text(aggregates.map((call) => printAggregate(call, naming)))} of data${key && `, grouped by ${key}`}`;
    }
    case 'window':
      return `${text(operator.functions.map((call) => printWindow(call, operator, naming)))} of data`;
    case 'write':
      return `the layout of data for a write partitioned by ${list(operator.partitionBy)}`;
    case 'repartition': {
      const key = list(operator.keys.map(({ value }) => value));
      return `the repartition of data${key && ` by ${key}`}`;
    }
  }
}

export function requirement({ name, required }: Parameter): string {
  const typed = (column: Attribute): string =>
    identifier(column.name) + (column.type.kind === 'unknown' ? '' : ` ${printType(column.type)}`);
  return required.length > 0
    ? `\`${name}\` must have the columns ${required.map(typed).join(', ')}.`
    : `\`${name}\` may have any columns.`;
}

/** `names` are those of the result. */
export function describeResult(
  { site: { operator } }: OverParameters,
  names: readonly string[],
  isOpen: boolean,
): string {
  if (operator.kind === 'aggregate') return `The result has the columns ${identifiers(names)}.`;
  const kept = (input: string): string =>
    isOpen ? `all columns of \`${input}\`` : `those columns of \`${input}\``;
  const parts = [kept('data')];
  if (operator.kind === 'join' && !isFilterJoin(operator.how)) parts.push(kept('other'));
  if (operator.kind === 'window') parts.push(identifiers(names.slice(-operator.functions.length)));
  const lost = isOpen
    ? ''
    : ' Further columns are left out: select them in the query to keep them.';
  return `The result has ${parts.join(', then ')}.${lost}`;
}
