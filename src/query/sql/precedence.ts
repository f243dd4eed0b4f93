// Groups a flat run of values and operators by how tightly each operator binds.
import type { Expression } from './syntax.js';

/** From the loosest to the tightest. All group from the left. */
const LEVELS = [
  ['or'],
  ['and'],
  ['=', '==', '<=>', '<>', '!=', '<', '<=', '!>', '>', '>=', '!<'],
  ['|'],
  ['^'],
  ['&'],
  ['<<', '>>', '>>>'],
  ['+', '-', '||'],
  ['*', '/', '%', 'div'],
];
const LEVEL_OF = new Map(LEVELS.flatMap((signs, level) => signs.map((sign) => [sign, level])));
const NAMES = new Map([
  ['==', '='],
  ['!>', '<='],
  ['!<', '>='],
  ['||', 'concat'],
  ['<<', 'shiftleft'],
  ['>>', 'shiftright'],
  ['>>>', 'shiftrightunsigned'],
]);
/** A run of one of these becomes one call, however long it is. */
const VARIADIC = ['or', 'and', '||'];

/** Its extent includes the parentheses around it, which its value's span does not. */
export interface Operand {
  readonly value: Expression;
  readonly start: number;
  readonly end: number;
}

export interface Link {
  /** In lower case. */
  readonly sign: string;
  readonly operand: Operand;
}

function applied(sign: string, operands: readonly Operand[]): Operand {
  const span = { start: operands[0]!.start, end: operands.at(-1)!.end };
  const args = operands.map(({ value }) => value);
  const isUnequal = sign === '<>' || sign === '!=';
  const fn = isUnequal ? '=' : (NAMES.get(sign) ?? sign);
  const value: Expression = { kind: 'operator', fn, args, span };
  return {
    ...span,
    value: isUnequal ? { kind: 'operator', fn: 'not', args: [value], span } : value,
  };
}

export function grouped(first: Operand, links: readonly Link[]): Expression {
  let next = 0;
  const climb = (start: Operand, lowest: number): Operand => {
    let left = start;
    for (let link; (link = links[next]) && LEVEL_OF.get(link.sign)! >= lowest;) {
      const { sign } = link;
      const operands = [left];
      do operands.push(climb(links[next++]!.operand, LEVEL_OF.get(sign)! + 1));
      while (VARIADIC.includes(sign) && links[next]?.sign === sign);
      left = applied(sign, operands);
    }
    return left;
  };
  return climb(first, 0).value;
}
