// The types that Spark gives to the results of `--agg`.
import type { Aggregate } from '../spark/shuffle.js';
import { isFloating, MAX_DECIMAL_DIGITS, type SparkType } from '../spark/types.js';

/** Digits that Spark adds to a decimal's precision (Sum.scala, Average.scala). */
const SUM_DIGITS = 10;
const MEAN_DIGITS = 4;

export function aggregateType({ fn, field }: Aggregate): SparkType {
  if (fn === 'count' || fn === 'count-distinct') return { kind: 'long' };
  const { type } = field!;
  if (fn === 'collect' || fn === 'collect-set') return { kind: 'array', element: type };
  if (fn === 'min' || fn === 'max') return type;
  if (type.kind !== 'decimal')
    return { kind: fn === 'avg' || isFloating(type) ? 'double' : 'long' };
  const bounded = (digits: number): number => Math.min(digits, MAX_DECIMAL_DIGITS);
  return {
    kind: 'decimal',
    precision: bounded(type.precision + (fn === 'sum' ? SUM_DIGITS : MEAN_DIGITS)),
    scale: bounded(type.scale + (fn === 'sum' ? 0 : MEAN_DIGITS)),
  };
}
