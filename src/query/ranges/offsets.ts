// Sums and differences, taken apart: `ts + INTERVAL 5 MINUTES` is `ts`, moved by 300 seconds.
import { isCall } from '../build.js';
import {
  asDecimal,
  isDatetime,
  isFloating,
  isIntegral,
  isNumeric,
} from '../builtins/type-classes.js';
import { MAX_DECIMAL_DIGITS } from '../../spark/types.js';
import type { TypedExpr } from '../relation.js';
import type { SqlType } from '../sql-type.js';

export const DAY_SECONDS = 86_400;
/** Spark adds days on the wall clock, and no zone has ever moved its clock by this much. */
export const CLOCK_CHANGE_SECONDS = 26 * 3600;
const MONTH_DAYS = { least: 28, most: 31 };
/** Larger constants would come near to the end of a float. */
const MAX_CONSTANT = 1e18;
/** Several times the relative error of one operation. */
const FLOAT_ROUNDOFF = 2 ** -20;
export const DOUBLE_ROUNDOFF = 2 ** -49;

const UNIT_SECONDS: Partial<Record<string, number>> = {
  microsecond: 1e-6,
  millisecond: 1e-3,
  second: 1,
  minute: 60,
  hour: 3600,
  day: DAY_SECONDS,
  week: 7 * DAY_SECONDS,
};

/** An amount in days for dates, and in seconds for timestamps. A month is 28 to 31 days. */
export interface Offset {
  readonly least: number;
  readonly most: number;
  /** The relative error of the arithmetic that applies it. */
  readonly roundoff: number;
}

export interface Shifted {
  readonly base: TypedExpr;
  readonly offset: Offset;
}

/** `minuend - subtrahend`, of which one unit is `unit` days or seconds. */
export interface Difference {
  readonly minuend: TypedExpr;
  readonly subtrahend: TypedExpr;
  readonly unit: number;
  /** How far the result can be from the true difference, beside its roundoff. */
  readonly error: number;
  readonly roundoff: number;
}

const NO_OFFSET: Offset = { least: 0, most: 0, roundoff: 0 };

function keepsValue(from: SqlType, to: SqlType): boolean {
  if (!isNumeric(from) || !isNumeric(to)) return false;
  // Bins are worked out on doubles in any case.
  if (to.kind === 'double') return true;
  if (isFloating(from) || isFloating(to) || (from.kind === 'decimal' && isIntegral(to)))
    return false;
  const [narrow, wide] = [asDecimal(from), asDecimal(to)];
  return (
    wide.scale >= narrow.scale && wide.precision - wide.scale >= narrow.precision - narrow.scale
  );
}

export function withoutWidening(expr: TypedExpr): TypedExpr {
  const isWidening = expr.kind === 'cast' && keepsValue(expr.args[0].type, expr.type);
  return isWidening ? withoutWidening(expr.args[0]) : expr;
}

/** A number's value, or an interval's count. */
export function constantOf(given: TypedExpr): number | null {
  const expr = withoutWidening(given);
  if (isCall(expr, 'negative')) {
    const value = constantOf(expr.args[0]!);
    return value === null ? null : -value;
  }
  if (isCall(expr, '*') && !isFloating(expr.type)) {
    const factors = expr.args.map(constantOf);
    const product = factors.every(Number.isInteger) ? factors[0]! * factors[1]! : Infinity;
    // A product that its type cannot hold would wrap round.
    const limit = expr.type.kind === 'int' ? 2 ** 31 : Number.MAX_SAFE_INTEGER;
    const isNarrow = expr.type.kind === 'byte' || expr.type.kind === 'short';
    return !isNarrow && Math.abs(product) < limit ? product : null;
  }
  if (expr.kind !== 'literal' || expr.text === null || expr.type.kind === 'string') return null;
  const value = expr.type.kind === 'float' ? Math.fround(Number(expr.text)) : Number(expr.text);
  return Math.abs(value) < MAX_CONSTANT ? value : null;
}

function roundoffOf(type: SqlType): number {
  if (type.kind === 'float') return FLOAT_ROUNDOFF;
  return type.kind === 'double' || type.kind === 'decimal' ? DOUBLE_ROUNDOFF : 0;
}

/** Spark drops the last places of a decimal that has no digit to spare. */
function lostPlaces(type: SqlType): number {
  return type.kind === 'decimal' && type.precision === MAX_DECIMAL_DIGITS ? 10 ** -type.scale : 0;
}

/** What adding `amount` of `by` does to a value of `type`. */
function offsetOf(amount: number, by: SqlType, type: SqlType): Offset {
  const around = (least: number, most: number, error: number): Offset => ({
    least: least - error,
    most: most + error,
    roundoff: roundoffOf(type),
  });
  if (!isDatetime(type)) return around(amount, amount, lostPlaces(type));
  const days = by.kind === 'day-time interval' ? amount / 1e6 / DAY_SECONDS : amount;
  const day = type.kind === 'date' ? 1 : DAY_SECONDS;
  const error = type.kind === 'timestamp' && Math.abs(days) >= 1 ? CLOCK_CHANGE_SECONDS : 0;
  if (by.kind === 'year-month interval') {
    const ends = [MONTH_DAYS.least, MONTH_DAYS.most].map((length) => amount * length * day);
    return around(Math.min(...ends), Math.max(...ends), error);
  }
  const exact = type.kind === 'date' ? days : amount / 1e6;
  return around(exact, exact, error);
}

/** Takes off one constant. Any other expression is its own base. */
export function shiftedOf(given: TypedExpr): Shifted {
  const expr = withoutWidening(given);
  const plain = { base: expr, offset: NO_OFFSET };
  if (!isCall(expr, '+', '-', 'date_add', 'date_sub', 'add_months')) return plain;
  const isSwapped = expr.fn === '+' && constantOf(expr.args[1]!) === null;
  const [value, by] = (isSwapped ? expr.args.toReversed() : expr.args) as [TypedExpr, TypedExpr];
  const amount = constantOf(by);
  const isMoved = isNumeric(expr.type) || (isDatetime(expr.type) && isDatetime(value.type));
  if (amount === null || !isMoved) return plain;
  const sign = expr.fn === '-' || expr.fn === 'date_sub' ? -1 : 1;
  const type: SqlType = expr.fn === 'add_months' ? { kind: 'year-month interval' } : by.type;
  return { base: withoutWidening(value), offset: offsetOf(sign * amount, type, expr.type) };
}

/** Spark subtracts timestamps as the session's wall clock shows them. */
function onWallClock(value: TypedExpr): TypedExpr {
  return value.type.kind === 'timestamp'
    ? { kind: 'cast', args: [value], type: { kind: 'timestamp_ntz' } }
    : withoutWidening(value);
}

export function differenceOf(given: TypedExpr): Difference | null {
  const expr = withoutWidening(given);
  const between = (a: TypedExpr, b: TypedExpr, unit: number, error: number): Difference => ({
    minuend: onWallClock(a),
    subtrahend: onWallClock(b),
    unit,
    error,
    roundoff: roundoffOf(expr.type),
  });
  if (isCall(expr, 'timestampdiff')) {
    const [name, start, end] = expr.args as [TypedExpr, TypedExpr, TypedExpr];
    const unit = name.kind === 'literal' ? UNIT_SECONDS[name.text ?? ''] : undefined;
    // It counts whole units, and takes a timestamp_ntz as a time in the session's zone.
    const zoned = (value: TypedExpr): TypedExpr =>
      value.type.kind === 'timestamp'
        ? value
        : { kind: 'cast', args: [value], type: { kind: 'timestamp' } };
    return unit ? between(zoned(end), zoned(start), unit, unit) : null;
  }
  if (!isCall(expr, '-', 'datediff')) return null;
  const [a, b] = expr.args as [TypedExpr, TypedExpr];
  if (expr.fn === 'datediff' || isNumeric(expr.type))
    return between(a, b, 1, lostPlaces(expr.type));
  if (!isDatetime(b.type)) return null;
  return between(a, b, a.type.kind === 'date' ? 1e-6 / DAY_SECONDS : 1e-6, 0);
}
