// The part of constant folding that changes a plan: a test that is always false removes a branch.
// DuckDB works out all else, so what is not plain here is left as it is.
import { FALSE, isCall, literalOf, TRUE } from '../../query/build.js';
import { propagatesNull } from '../../query/builtins/index.js';
import type { ExprOf, TypedExpr } from '../../query/relation.js';
import type { SqlType } from '../../query/sql-type.js';
import { parseDecimal } from '../../spark/decimal.js';

const INTEGER_BITS: Partial<Record<SqlType['kind'], number>> = {
  byte: 8,
  short: 16,
  int: 32,
  long: 64,
};

const ORDERS: Partial<Record<string, readonly number[]>> = {
  '=': [0],
  '<=>': [0],
  '<': [-1],
  '<=': [-1, 0],
  '>': [1],
  '>=': [0, 1],
};

export function isLiteral(expr: TypedExpr, text: string | null): boolean {
  return expr.kind === 'literal' && expr.text === text;
}

export function isNeverTrue(test: TypedExpr): boolean {
  return isLiteral(test, 'false') || isLiteral(test, null);
}

export function integerOf(expr: TypedExpr): bigint | null {
  const isInteger = expr.kind === 'literal' && expr.text !== null && INTEGER_BITS[expr.type.kind];
  return isInteger ? BigInt(expr.text) : null;
}

function fitted(value: bigint, type: SqlType): TypedExpr | null {
  if (type.kind === 'decimal') {
    const fits = String(value < 0n ? -value : value).length <= type.precision - type.scale;
    const fraction = type.scale > 0 ? `.${'0'.repeat(type.scale)}` : '';
    return fits ? literalOf(`${value}${fraction}`, type) : null;
  }
  if (type.kind === 'double' && BigInt.asIntN(32, value) === value)
    return literalOf(`${value}`, type);
  const bits = INTEGER_BITS[type.kind];
  return bits && BigInt.asIntN(bits, value) === value ? literalOf(`${value}`, type) : null;
}

/** Null for a type whose text does not give its order. */
function comparable(expr: TypedExpr, isEquality: boolean): bigint | number | string | null {
  if (expr.kind !== 'literal' || expr.text === null) return null;
  const { type, text } = expr;
  if (type.kind === 'decimal') return parseDecimal(text, type.scale)?.unscaled ?? null;
  if (type.kind === 'double') return Number.isFinite(Number(text)) ? Number(text) : null;
  return isEquality && (type.kind === 'string' || type.kind === 'boolean') ? text : integerOf(expr);
}

function compared(fn: string, a: TypedExpr, b: TypedExpr): TypedExpr | null {
  const isEquality = fn === '=' || fn === '<=>';
  const [x, y] = [comparable(a, isEquality), comparable(b, isEquality)];
  if (x === null || y === null) return null;
  return ORDERS[fn]!.includes(x < y ? -1 : Number(x > y)) ? TRUE : FALSE;
}

function isNeverNull(expr: TypedExpr): boolean {
  return (
    isCall(expr, 'coalesce') && expr.args.some((arg) => arg.kind === 'literal' && arg.text !== null)
  );
}

function foldCase(call: ExprOf<'call'>): TypedExpr | null {
  const [test, value, ...rest] = call.args as [TypedExpr, TypedExpr, ...TypedExpr[]];
  if (isLiteral(test, 'true')) return value;
  if (!isNeverTrue(test)) return null;
  return rest.length === 1 ? rest[0]! : folded({ ...call, args: rest });
}

function foldCall(call: ExprOf<'call'>): TypedExpr | null {
  const { fn, args, type } = call;
  const [first, second] = args as [TypedExpr, TypedExpr];
  if (propagatesNull(fn) && args.some((arg) => isLiteral(arg, null))) return literalOf(null, type);
  if (fn === 'case') return foldCase(call);
  if (fn === 'nullif' && isLiteral(first, null)) return first;
  if (isCall(call, 'isnull', 'isnotnull') && isNeverNull(first))
    return fn === 'isnull' ? FALSE : TRUE;
  if (fn === 'coalesce') {
    const [value, ...others] = args.filter((arg) => !isLiteral(arg, null));
    if (!value) return literalOf(null, type);
    return value.kind === 'literal' || others.length === 0 ? value : null;
  }
  if (first?.kind !== 'literal') return null;
  if (fn === 'isnull' || fn === 'isnotnull')
    return (first.text === null) === (fn === 'isnull') ? TRUE : FALSE;
  if (fn === 'not') return first.text === 'true' ? FALSE : TRUE;
  if (fn === '<=>' && second.kind === 'literal' && (first.text === null || second.text === null))
    return first.text === second.text ? TRUE : FALSE;
  if (ORDERS[fn]) return compared(fn, first, second);
  if (fn === 'in') {
    if (first.text === null) return literalOf(null, type);
    const results = args.slice(1).map((item) => compared('=', first, item));
    return results.includes(TRUE) ? TRUE : results.includes(null) ? null : FALSE;
  }
  if (!isCall(call, '+', '-', '*')) return null;
  const [x, y] = [integerOf(first), integerOf(second)];
  if (x === null || y === null) return null;
  return fitted(fn === '+' ? x + y : fn === '-' ? x - y : x * y, type);
}

/** One step, on an expression whose arguments are already folded. */
export function folded(expr: TypedExpr): TypedExpr {
  if (expr.kind === 'call') return foldCall(expr) ?? expr;
  if (expr.kind !== 'cast' && expr.kind !== 'member') return expr;
  if (isLiteral(expr.args[0], null)) return literalOf(null, expr.type);
  const integer = integerOf(expr.args[0]);
  return (integer !== null && fitted(integer, expr.type)) || expr;
}
