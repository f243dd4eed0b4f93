/** A number that says whether it is exact. An estimate's true value lies within `low` to `high`. */
export type Figure =
  | { readonly kind: 'exact'; readonly value: number }
  | {
      readonly kind: 'estimate';
      readonly value: number;
      readonly low: number;
      readonly high: number;
    };

export function exact(value: number): Figure {
  return { kind: 'exact', value };
}

export function estimate(value: number, low: number, high: number): Figure {
  return { kind: 'estimate', value, low: Math.min(low, value), high: Math.max(high, value) };
}

export function lowerBound(figure: Figure): number {
  return figure.kind === 'exact' ? figure.value : figure.low;
}

export function upperBound(figure: Figure): number {
  return figure.kind === 'exact' ? figure.value : figure.high;
}

/** Exact when the bounds leave no room. */
export function bounded(value: number, low: number, high: number): Figure {
  return low >= value && high <= value ? exact(value) : estimate(value, low, high);
}

/** In whole rows, with the bounds rounded outwards. */
export function rounded(figure: Figure): Figure {
  const value = Math.round(figure.value);
  if (figure.kind === 'exact') return exact(value);
  return estimate(value, Math.max(0, Math.floor(figure.low)), Math.ceil(figure.high));
}

export function plus(figure: Figure, amount: number): Figure {
  return bounded(figure.value + amount, lowerBound(figure) + amount, upperBound(figure) + amount);
}
