import { BOOLEAN, DOUBLE, INTEGER } from '@duckdb/node-api';
import type { RowFunction, RowFunctions } from '../row-function.js';

const ofOne = (compute: (value: number) => number): RowFunction => ({
  takes: [DOUBLE],
  gives: DOUBLE,
  compute,
});

/** Rounds the digits of the shortest decimal that names the double. */
function round(value: number, places: number, isHalfEven: boolean): number {
  if (!Number.isFinite(value)) return value;
  const [digits, exponent] = Math.abs(value).toExponential().replace('.', '').split('e');
  const dropped = digits!.length - 1 - Number(exponent) - places;
  if (dropped <= 0) return value;
  const unit = 10n ** BigInt(dropped);
  const [kept, twiceRest] = [BigInt(digits!) / unit, 2n * (BigInt(digits!) % unit)];
  const goesUp = twiceRest > unit || (twiceRest === unit && (!isHalfEven || kept % 2n === 1n));
  return Math.sign(value) * Number(`${goesUp ? kept + 1n : kept}e${-places}`);
}

export const MATH: RowFunctions = {
  spark_round: { takes: [DOUBLE, INTEGER, BOOLEAN], gives: DOUBLE, compute: round },
  // DuckDB's own cube root of 27 is not 3.
  spark_cbrt: ofOne(Math.cbrt),
  spark_expm1: ofOne(Math.expm1),
  spark_log1p: ofOne(Math.log1p),
  spark_sinh: ofOne(Math.sinh),
  spark_cosh: ofOne(Math.cosh),
  spark_tanh: ofOne(Math.tanh),
  spark_hypot: { takes: [DOUBLE, DOUBLE], gives: DOUBLE, compute: Math.hypot },
};
