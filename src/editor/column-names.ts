// The name that Spark gives a computed column with no alias (toPrettySQL), for the plain cases. A
// fix that changes the expression must keep that name.
import type { Expression } from '../query/sql/syntax.js';

const INFIX = new Set(['+', '-', '*', '/', '%', '=', '<', '<=', '>', '>=']);
/** With how many arguments each is shown just as it is written. */
const PLAIN_CALLS: Partial<Record<string, number>> = {
  ...Object.fromEntries(
    [
      'count',
      'sum',
      'min',
      'max',
      'avg',
      'collect_list',
      'collect_set',
      'abs',
      'lower',
      'upper',
      'year',
      'month',
    ].map((name) => [name, 1]),
  ),
  round: 2,
  substr: 3,
  substring: 3,
};

/** Null where it is not known for sure. `columnName` gives null for what is no plain column. */
export function sparkName(
  expression: Expression,
  columnName: (name: Expression) => string | null,
): string | null {
  const all = (args: readonly Expression[]): string[] | null => {
    const names = args.map((arg) => sparkName(arg, columnName));
    return names.includes(null) ? null : (names as string[]);
  };
  switch (expression.kind) {
    case 'name':
      return columnName(expression);
    case 'literal':
      return ['int', 'long', 'decimal'].includes(expression.type.kind) ? expression.text : null;
    case 'operator': {
      const args = INFIX.has(expression.fn) ? all(expression.args) : null;
      return args && `(${args.join(` ${expression.fn} `)})`;
    }
    case 'call': {
      const { name, args, isDistinct, filter, over, withinGroup, ignoresNulls } = expression;
      if (filter ?? over ?? withinGroup ?? ignoresNulls) return null;
      if (name === 'count' && args[0]?.kind === 'star' && !isDistinct) return 'count(1)';
      const names = PLAIN_CALLS[name] === args.length ? all(args) : null;
      return names && `${name}(${isDistinct ? 'DISTINCT ' : ''}${names.join(', ')})`;
    }
    default:
      return null;
  }
}
