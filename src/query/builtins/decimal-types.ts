// The precision and scale of decimal arithmetic (arithmetic.scala, DecimalType.scala).
import { MAX_DECIMAL_DIGITS } from '../../spark/types.js';
import type { Dialect } from '../dialect.js';
import { decimal, type DecimalType } from './type-classes.js';

/** The digits after the point that Spark keeps however long the whole part is. */
const LEAST_SCALE = 6;

export function bounded(precision: number, scale: number): DecimalType {
  return decimal(Math.min(precision, MAX_DECIMAL_DIGITS), Math.min(scale, MAX_DECIMAL_DIGITS));
}

/** The type that holds every result, which may have more digits than any decimal has. */
export function exactType(operator: string, a: DecimalType, b: DecimalType): DecimalType {
  const [wholeA, wholeB] = [a.precision - a.scale, b.precision - b.scale];
  const scale = Math.max(a.scale, b.scale);
  switch (operator) {
    case '+':
    case '-':
      return decimal(Math.max(wholeA, wholeB) + scale + 1, scale);
    case '*':
      return decimal(a.precision + b.precision + 1, a.scale + b.scale);
    case '/': {
      const fraction = Math.max(LEAST_SCALE, a.scale + b.precision + 1);
      return decimal(wholeA + b.scale + fraction, fraction);
    }
    default:
      return decimal(Math.min(wholeA, wholeB) + scale, scale);
  }
}

export function decimalResult(
  operator: string,
  a: DecimalType,
  b: DecimalType,
  { cluster }: Dialect,
): DecimalType {
  const { precision, scale } = exactType(operator, a, b);
  const excess = precision - MAX_DECIMAL_DIGITS;
  if (excess <= 0) return decimal(precision, scale);
  if (cluster.conf['spark.sql.decimalOperations.allowPrecisionLoss']?.toLowerCase() !== 'false')
    return decimal(MAX_DECIMAL_DIGITS, Math.max(scale - excess, Math.min(scale, LEAST_SCALE)));
  if (operator !== '/') return bounded(precision, scale);
  const whole = Math.min(MAX_DECIMAL_DIGITS, precision - scale);
  const fraction = Math.min(MAX_DECIMAL_DIGITS, scale);
  const over = whole + fraction - MAX_DECIMAL_DIGITS;
  return over > 0
    ? decimal(MAX_DECIMAL_DIGITS, fraction - Math.floor(over / 2) - 1)
    : decimal(whole + fraction, fraction);
}
