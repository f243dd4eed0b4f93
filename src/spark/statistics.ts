import type { Spread } from '../contract/terms.js';

export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

/** 0 for no values. Unlike Math.max it takes any number of them. */
export function maximum(values: Iterable<number>): number {
  let max = 0;
  for (const value of values) if (value > max) max = value;
  return max;
}

/** The median is the mean of the middle two of an even count; p75 is the nearest rank. */
export function toSpread(values: ArrayLike<number>): Spread {
  const sorted = Float64Array.from(values).sort();
  const { length } = sorted;
  if (length === 0) return { min: 0, median: 0, p75: 0, max: 0 };
  return {
    min: sorted[0]!,
    median: (sorted[(length - 1) >> 1]! + sorted[length >> 1]!) / 2,
    p75: sorted[Math.ceil(length * 0.75) - 1]!,
    max: sorted[length - 1]!,
  };
}
