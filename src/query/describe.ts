// An expression as a short name for people, such as a key's. It is not for running.
import type { ExprOf, TypedExpr } from './relation.js';
import { sqlTypeName } from './sql-type.js';

const INFIX = new Set('and or = <=> < <= > >= + - * / % div & | ^ like ilike rlike'.split(' '));
const SUFFIXES: Partial<Record<string, string>> = { isnull: 'IS NULL', isnotnull: 'IS NOT NULL' };
const QUOTED = new Set(['string', 'date', 'timestamp', 'timestamp_ntz']);
const LONGEST = 200;

function operand(expr: TypedExpr): string {
  const isLoose = expr.kind === 'call' && (INFIX.has(expr.fn) || expr.fn in SUFFIXES);
  return isLoose ? `(${spelled(expr)})` : spelled(expr);
}

function spelledCall({ fn, args }: ExprOf<'call'>): string {
  if (INFIX.has(fn)) return args.map(operand).join(` ${fn.toUpperCase()} `);
  if (SUFFIXES[fn]) return `${operand(args[0]!)} ${SUFFIXES[fn]}`;
  const texts = args.map(spelled);
  if (fn === 'getitem') return `${texts[0]}[${texts[1]}]`;
  if (fn === 'in') return `${texts[0]} IN (${texts.slice(1).join(', ')})`;
  if (fn !== 'case') return `${fn}(${texts.join(', ')})`;
  const word = (at: number): string =>
    at === texts.length - 1 ? 'ELSE' : at % 2 ? 'THEN' : 'WHEN';
  return `CASE ${texts.map((text, at) => `${word(at)} ${text}`).join(' ')} END`;
}

function spelled(expr: TypedExpr): string {
  switch (expr.kind) {
    case 'attribute':
      return expr.name;
    case 'literal':
      if (expr.text === null) return 'NULL';
      return QUOTED.has(expr.type.kind) ? `'${expr.text.replace(/['\\]/g, '\\$&')}'` : expr.text;
    case 'cast': {
      const [value] = expr.args;
      if (value.kind === 'literal') return spelled(value);
      return `${expr.isTry ? 'try_cast' : 'cast'}(${spelled(value)} AS ${sqlTypeName(expr.type)})`;
    }
    case 'call':
      return spelledCall(expr);
    case 'member': {
      const [struct] = expr.args;
      return `${spelled(struct)}.${struct.type.kind === 'struct' ? struct.type.fields[expr.index]!.name : expr.index}`;
    }
    case 'lambda':
      return `(${expr.parameters.map(({ name }) => name).join(', ')}) -> ${spelled(expr.args[0])}`;
    case 'opaque':
      return `unknown(${expr.args.map(spelled).join(', ')})`;
    case 'subquery':
      return '(subquery)';
  }
}

export function describeExpr(expr: TypedExpr): string {
  const text = spelled(expr);
  return expr.kind !== 'attribute' && text.length > LONGEST ? `${text.slice(0, LONGEST)}…` : text;
}
