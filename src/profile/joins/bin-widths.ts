// Which bins are worth trying for some values: round widths, and room for the values to move on.
import type { Bins, RangeUnit } from '../../spark/bins.js';

export interface Scale {
  readonly unit: RangeUnit;
  /** Bins narrower than 1 would gain nothing. */
  readonly isWhole: boolean;
}

export interface Extent {
  readonly first: number;
  readonly last: number;
}

/** A value this many times the middle half away from it is a placeholder, such as 9999-12-31. */
const OUTLIER_FACTOR = 10;
/** Sums of larger values could leave the range of a float. */
const MAX_VALUE = 1e30;
/** From this few bins over the values to this many. */
const BINS_IN_USE = { least: 4, most: 500_000 };
const MAX_BINS = 1e9;
const YEAR_DAYS = 365;
const DAY_SECONDS = 86_400;
const DAY_WIDTHS = [1, 3, 7, 30, 90, 365, 1461, 3652, 36_524];
const SECOND_WIDTHS = [1, 5, 15, 60, 300, 900, 3600, 10_800, 28_800];
/** Room for later values, in times the present extent and at least in years. */
const HEADROOMS = [
  { times: 1, years: 0 },
  { times: 4, years: 5 },
];

/** Of the distinct values, so that a placeholder counts once however many rows have it. */
export function extentOf(columns: readonly Float64Array[]): Extent | null {
  const usable = columns.flatMap((column) => [...column]).filter((at) => Math.abs(at) < MAX_VALUE);
  const values = Float64Array.from(new Set(usable)).sort();
  if (values.length === 0) return null;
  const quartile = (share: number): number => values[Math.floor(share * (values.length - 1))]!;
  const margin = OUTLIER_FACTOR * (quartile(0.75) - quartile(0.25));
  return {
    first: values.find((value) => value >= quartile(0.25) - margin)!,
    last: values.findLast((value) => value <= quartile(0.75) + margin)!,
  };
}

/** Widest first. */
function widthsFor(span: number, { unit, isWhole }: Scale): number[] {
  const top = Math.floor(Math.log10(span));
  const round = Array.from({ length: 8 }, (_, at) => top - 7 + at).flatMap((power) =>
    [1, 2, 5].map((digit) => Number(`${digit}e${power}`)),
  );
  const seconds = [...SECOND_WIDTHS, ...DAY_WIDTHS.map((days) => days * DAY_SECONDS)];
  const all = { number: round, day: DAY_WIDTHS, second: seconds }[unit];
  const widths = all.filter((width) => width >= Math.max(Number(isWhole), span / BINS_IN_USE.most));
  const narrow = widths.filter((width) => width <= span / BINS_IN_USE.least);
  return (narrow.length > 0 ? narrow : widths.slice(0, 1)).toReversed();
}

/** For each amount of headroom, bins from the widest to the narrowest. */
export function binsToTry({ first, last }: Extent, scale: Scale): Bins[][] {
  // Neighbouring doubles are too near to have bins between them.
  const span = Math.max(last - first || 1, Math.abs(last) * 1e-8);
  const year = { number: 0, day: YEAR_DAYS, second: YEAR_DAYS * DAY_SECONDS }[scale.unit];
  const tidy = (value: number): number => Number(value.toPrecision(15));
  return HEADROOMS.map(({ times, years }) =>
    widthsFor(span, scale)
      .map((width) => {
        const start = Math.floor((first - (years > 0 ? span : 0)) / width);
        const end = Math.floor((last + Math.max(times * span, years * year)) / width) + 1;
        return { min: tidy(start * width), max: tidy(end * width), count: end - start };
      })
      .filter(({ count }) => count <= MAX_BINS),
  );
}
