// Operators, and the functions that have a syntax of their own.
import { isCall } from '../../query/build.js';
import type { ExprOf, TypedExpr } from '../../query/relation.js';
import { identifier } from '../sql-text.js';
import { commaList, oneLine, sql, type Sql } from '../sql-words.js';
import { withoutImplicitCasts } from './implicit-casts.js';
import { operand, RANK, term, type Printed } from './precedence.js';

export interface ArgumentPrinter {
  print(expr: TypedExpr): Printed;
  /** Whether it has a text of the user's, which is not taken apart. */
  isWritten(expr: TypedExpr): boolean;
}

const INFIX = new Map([
  ...['=', '<=>', '<', '<=', '>', '>='].map((sign) => [sign, RANK.comparison] as const),
  ...['&', '|', '^'].map((sign) => [sign, RANK.bits] as const),
  ...['+', '-'].map((sign) => [sign, RANK.sum] as const),
  ...['*', '/', '%', 'div'].map((sign) => [sign, RANK.product] as const),
]);

const textOf = (expr: TypedExpr | undefined): string | null | undefined =>
  expr?.kind === 'literal' ? expr.text : undefined;

function infix(left: Printed, sign: string, right: Printed, rank: number): Printed {
  const chains = rank === RANK.sum || rank === RANK.product;
  const words = sql`${operand(left, chains ? rank : rank + 1)} ${sign} ${operand(right, rank + 1)}`;
  return { words, rank };
}

function tested(value: Printed, test: Sql): Printed {
  return { words: sql`${operand(value, RANK.bits)} ${test}`, rank: RANK.test };
}

function printChain(tests: readonly Printed[], word: string, rank: number): Printed {
  const parts = tests.map((test) => operand(test, rank));
  return { words: parts.flatMap((test, at) => (at === 0 ? test : sql`\n${word} ${test}`)), rank };
}

function printCase(args: readonly TypedExpr[], printed: readonly Printed[]): Sql {
  const parts = printed.map(({ words }) => words);
  const otherwise = parts.length % 2 === 1 ? parts.pop() : undefined;
  const last = args.at(-1)!;
  const hasElse = otherwise && !(textOf(last) === null && last.type.kind === 'void');
  if (hasElse && parts.length === 2 && printed[0]!.rank > RANK.and)
    return sql`IF(${commaList([...parts, otherwise])})`;
  const whens = parts.flatMap((part, at) =>
    at % 2 === 0 ? sql`\nWHEN ${part}` : sql` THEN ${part}`,
  );
  const rest = hasElse ? sql`\nELSE ${otherwise}` : [];
  return [...sql`CASE${whens}${rest}`, { text: 'END', gap: 'clause', closes: true }];
}

function printNot(value: TypedExpr, printer: ArgumentPrinter): Printed {
  if (isCall(value, '=', 'in', '<=>') && !printer.isWritten(value)) {
    const args = withoutImplicitCasts(value, printer.isWritten);
    const [first, ...others] = args.map((arg) => printer.print(arg));
    if (value.fn === '=') return infix(first!, '!=', others[0]!, RANK.comparison);
    if (value.fn === 'in')
      return tested(first!, sql`NOT IN (${commaList(others.map(({ words }) => words))})`);
    if (args[1]!.type.kind === 'boolean' && textOf(args[1]) === 'true')
      return tested(first!, sql`IS NOT TRUE`);
    return {
      words: sql`NOT (${infix(first!, '<=>', others[0]!, RANK.comparison).words})`,
      rank: RANK.not,
    };
  }
  return { words: sql`NOT ${operand(printer.print(value), RANK.term)}`, rank: RANK.not };
}

/** `struct(a, b)` where each member is named after its column. */
function printStruct(args: readonly TypedExpr[], parts: readonly Sql[]): Sql {
  const values = parts.filter((_, at) => at % 2 === 1);
  const isPlain = values.every(
    (value, at) =>
      args[2 * at + 1]!.kind === 'attribute' &&
      oneLine(value) === identifier(textOf(args[2 * at]) ?? ''),
  );
  return isPlain ? sql`struct(${commaList(values)})` : sql`named_struct(${commaList(parts)})`;
}

export function printCall(call: ExprOf<'call'>, printer: ArgumentPrinter): Printed {
  const { fn } = call;
  if (fn === 'not') return printNot(call.args[0]!, printer);
  const args = withoutImplicitCasts(call, printer.isWritten);
  const printed = args.map((arg) => printer.print(arg));
  const parts = printed.map(({ words }) => words);
  const [first, second] = printed as [Printed, Printed];
  if (INFIX.has(fn)) return infix(first, fn.toUpperCase(), second, INFIX.get(fn)!);
  switch (fn) {
    case 'and':
      return printChain(printed, 'AND', RANK.and);
    case 'or':
      return printChain(printed, 'OR', RANK.or);
    case 'isnull':
      return tested(first, sql`IS NULL`);
    case 'isnotnull':
      return tested(first, sql`IS NOT NULL`);
    case 'in':
      return tested(first, sql`IN (${commaList(parts.slice(1))})`);
    case 'like':
    case 'ilike':
    case 'rlike': {
      const escape = parts[2] ? sql` ESCAPE ${parts[2]}` : [];
      return tested(first, sql`${fn.toUpperCase()} ${operand(second, RANK.term)}${escape}`);
    }
    case 'negative':
    case '~': {
      // A sign straight before digits would be read as part of the number.
      const value = operand(first, args[0]!.kind === 'literal' ? Infinity : RANK.term);
      return { words: sql`${fn === '~' ? fn : '-'}${value}`, rank: RANK.signed };
    }
    case 'case':
      return term(printCase(args, printed));
    case 'getitem':
    case 'getfields':
      return term(sql`${operand(first, RANK.term)}[${second.words}]`);
    case 'named_struct':
      return term(printStruct(args, parts));
    case 'extract':
      return term(sql`extract(${textOf(args[0])!} FROM ${operand(second, RANK.bits)})`);
    case 'timestampadd':
    case 'timestampdiff':
      return term(sql`${fn}(${commaList([textOf(args[0])!.toUpperCase(), ...parts.slice(1)])})`);
    case 'sort_array':
      return term(sql`${fn}(${commaList(textOf(args[1]) === 'true' ? [first.words] : parts)})`);
    default:
      return term(sql`${fn}(${commaList(parts)})`);
  }
}
