// Decimal arithmetic whose steps need more than the 38 digits that DuckDB has.
import { ANY, HUGEINT, INTEGER, VARCHAR, type DuckDBDecimalValue } from '@duckdb/node-api';
import { sparkFailure } from '../../../../codegen/duckdb/failure.js';
import { MAX_DECIMAL_DIGITS } from '../../../../spark/types.js';
import type { RowFunctions } from '../row-function.js';

const POWERS = Array.from({ length: 2 * MAX_DECIMAL_DIGITS + 1 }, (_, at) => 10n ** BigInt(at));
const LIMIT = POWERS[MAX_DECIMAL_DIGITS]!;

/** The precision with which Spark asks Java for a remainder or a whole quotient. */
const QUOTIENT_DIGITS = 39;

function exactFraction(
  operator: string,
  left: DuckDBDecimalValue,
  right: DuckDBDecimalValue,
): [numerator: bigint, denominator: bigint] {
  const scale = Math.max(left.scale, right.scale);
  const unit = POWERS[scale]!;
  const a = left.value * POWERS[scale - left.scale]!;
  const b = right.value * POWERS[scale - right.scale]!;
  if (
    ['%', 'div', 'pmod'].includes(operator) &&
    String(a / b).replace('-', '').length > QUOTIENT_DIGITS
  )
    throw sparkFailure('a decimal quotient has too many digits');
  switch (operator) {
    case '+':
      return [a + b, unit];
    case '-':
      return [a - b, unit];
    case '*':
      return [a * b, unit * unit];
    case '/':
      return b < 0n ? [-a, -b] : [a, b];
    case 'div':
      return [BigInt.asIntN(64, a / b), 1n];
    case 'pmod':
      return [a % b < 0n ? ((a % b) + b) % b : a % b, unit];
    default:
      return [a % b, unit];
  }
}

/** The unscaled result, rounded half up. Null if no decimal holds it. The divisor is never zero. */
function compute(
  operator: string,
  left: DuckDBDecimalValue,
  right: DuckDBDecimalValue,
  scale: number,
): bigint | null {
  const [numerator, denominator] = exactFraction(operator, left, right);
  const half = numerator < 0n ? -denominator : denominator;
  const unscaled = (2n * numerator * POWERS[scale]! + half) / (2n * denominator);
  return unscaled > -LIMIT && unscaled < LIMIT ? unscaled : null;
}

export const DECIMALS: RowFunctions = {
  spark_decimal: { takes: [VARCHAR, ANY, ANY, INTEGER], gives: HUGEINT, compute },
};
