// Arithmetic on decimals. DuckDB's own is used wherever it is exact.
import { exactType } from '../../query/builtins/decimal-types.js';
import { decimal, type DecimalType } from '../../query/builtins/type-classes.js';
import { decimalText } from '../../spark/decimal.js';
import { MAX_DECIMAL_DIGITS } from '../../spark/types.js';
import { orFail, type Mode } from './integers.js';
import { duckType, typed } from './types.js';

const widest = (scale: number): DecimalType => decimal(MAX_DECIMAL_DIGITS, scale);

/** 12.50 as the HUGEINT 1250. */
export function unscaled(sql: string, { precision, scale }: DecimalType): string {
  if (scale === 0) return `CAST(${sql} AS HUGEINT)`;
  if (precision + scale > MAX_DECIMAL_DIGITS)
    return `CAST(replace(CAST(${sql} AS VARCHAR), '.', '') AS HUGEINT)`;
  const factor = typed(`'1${'0'.repeat(scale)}'`, decimal(scale + 1, 0));
  return `CAST(${typed(sql, decimal(precision + scale, scale))} * ${factor} AS HUGEINT)`;
}

/** Null where it has too many digits. */
function fromUnscaled(sql: string, type: DecimalType): string {
  const whole = `TRY_CAST(${sql} AS ${duckType(decimal(type.precision, 0))})`;
  if (type.scale === 0) return whole;
  const unit = typed(`'${decimalText(1n, type.scale)}'`, decimal(type.scale, type.scale));
  return typed(`${whole} * ${unit}`, type);
}

function inJavaScript(operator: string, type: DecimalType): string {
  return fromUnscaled(`spark_decimal('${operator}', $0, $1, ${type.scale})`, type);
}

/** A template for `$0 operator $1`, whose divisor, if it has one, is not zero. */
export function decimalArithmetic(
  operator: string,
  a: DecimalType,
  b: DecimalType,
  type: DecimalType,
  mode: Mode,
): string {
  const checked = (sql: string): string =>
    orFail(
      sql,
      mode,
      `a result is too large for decimal(${type.precision},${type.scale})`,
      '$0',
      '$1',
    );
  // DuckDB divides decimals as doubles, and its 128-bit integers more slowly than JavaScript does.
  if (operator === '/') return checked(inJavaScript(operator, type));
  const exact = exactType(operator, a, b);
  const sumDigits = exactType('+', a, b).precision;
  if (operator === '%' && sumDigits <= MAX_DECIMAL_DIGITS) return '$0 % $1';
  if (operator === '%' || operator === 'pmod') return checked(inJavaScript(operator, type));
  // DuckDB keeps a result within 18 digits unless an operand has more.
  if (exact.precision <= MAX_DECIMAL_DIGITS)
    return `${typed('$0', decimal(exact.precision, a.scale))} ${operator} $1`;
  if (exact.scale > MAX_DECIMAL_DIGITS) return checked(inJavaScript(operator, type));
  const native = `${typed('$0', widest(a.scale))} ${operator} $1`;
  const keepsScale = exact.scale === type.scale;
  if (keepsScale && operator === '*' && mode === 'ansi') return native;
  const attempt = `try(${typed(native, type)})`;
  return checked(`coalesce(${attempt}, ${inJavaScript(operator, type)})`);
}
