// The type to which Spark casts both sides of `a = b` (TypeCoercion.scala, AnsiTypeCoercion.scala).
import { isAtLeast, type Cluster } from './cluster.js';
import { resolveSettings } from './settings.js';
import { isIntegral, isNumeric, MAX_DECIMAL_DIGITS, sameType, type FlatType } from './types.js';

const NUMBERS = ['byte', 'short', 'int', 'long', 'float', 'double'];
const TIMES = ['date', 'timestamp_ntz', 'timestamp'];
const INTEGER_DIGITS: Record<string, number> = { byte: 3, short: 5, int: 10, long: 20 };
const DOUBLE: FlatType = { kind: 'double' };

function widerIn(order: readonly string[], a: FlatType, b: FlatType): FlatType | null {
  const [rankA, rankB] = [order.indexOf(a.kind), order.indexOf(b.kind)];
  if (rankA < 0 || rankB < 0) return null;
  return rankA > rankB ? a : b;
}

function widerDecimal(a: FlatType, b: FlatType, keepsWholeDigits: boolean): FlatType {
  const fractionDigits = (type: FlatType): number => (type.kind === 'decimal' ? type.scale : 0);
  const wholeDigits = (type: FlatType): number =>
    type.kind === 'decimal' ? type.precision - type.scale : INTEGER_DIGITS[type.kind]!;
  const whole = Math.max(wholeDigits(a), wholeDigits(b));
  const scale = Math.max(fractionDigits(a), fractionDigits(b));
  return {
    kind: 'decimal',
    precision: Math.min(MAX_DECIMAL_DIGITS, whole + scale),
    scale: keepsWholeDigits ? Math.min(scale, MAX_DECIMAL_DIGITS - whole) : scale,
  };
}

function againstString(type: FlatType, ansi: boolean, cluster: Cluster): FlatType {
  if (type.kind === 'decimal') {
    // From 4.0, a whole-number decimal counts as an integer when ANSI is off (SPARK-45915).
    return type.scale === 0 && !ansi && isAtLeast(cluster, 4, 0) ? type : DOUBLE;
  }
  if (!ansi || !isNumeric(type)) return type;
  return isIntegral(type) ? { kind: 'long' } : DOUBLE;
}

/** Null when Spark refuses to compare the two. */
export function joinKeyType(a: FlatType, b: FlatType, cluster: Cluster): FlatType | null {
  if (sameType(a, b)) return a;
  const { ansi } = resolveSettings(cluster);
  if (a.kind === 'string') return againstString(b, ansi, cluster);
  if (b.kind === 'string') return againstString(a, ansi, cluster);
  if (!ansi && a.kind === 'boolean' && isNumeric(b)) return b;
  if (!ansi && b.kind === 'boolean' && isNumeric(a)) return a;
  if (!isNumeric(a) || !isNumeric(b)) return widerIn(TIMES, a, b);
  const wider = widerIn(NUMBERS, a, b);
  if (wider) return ansi && wider.kind === 'float' ? DOUBLE : wider;
  const isExact = (type: FlatType): boolean => isIntegral(type) || type.kind === 'decimal';
  return isExact(a) && isExact(b) ? widerDecimal(a, b, isAtLeast(cluster, 4, 0)) : DOUBLE;
}
