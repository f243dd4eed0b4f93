// The bins that a range join gains as a key. They are those of Spark's width_bucket.
import type { JoinType } from '../contract/terms.js';
import type { SideName } from './shuffle.js';

/** What a range's values are counted in. Text counts as the days of the ISO date that it starts with. */
export type RangeUnit = 'number' | 'day' | 'second';

/** `count` bins of one width from `min` to `max`. Bin 0 has all below, and `count` + 1 all above. */
export interface Bins {
  readonly min: number;
  readonly max: number;
  readonly count: number;
}

/** No row is copied to more bins than this, and the two outer ones. */
export const MAX_COPIES = 50_000;

/** The bin of text that is no date, where it meets every interval of its key. */
export const STRAY_BIN = -1;

export function binOf(position: number, { min, max, count }: Bins): number {
  if (position < min) return 0;
  return position < max ? Math.trunc((count * (position - min)) / (max - min)) + 1 : count + 1;
}

export function binWidth({ min, max, count }: Bins): number {
  return (max - min) / count;
}

/** One way to bin a join, and what a sample of both sides predicts of it. */
export interface Binning {
  readonly bins: Bins;
  /** The sides whose rows go to every bin that they cover. */
  readonly copied: readonly SideName[];
  /** For each row of a side. */
  readonly copies: Readonly<Record<SideName, number>>;
  /** The pairs that still meet, as a share of those with equal keys. */
  readonly pairShare: number;
  /** The most that one bin of one key holds, as shares of the copies and of the pairs that are left. */
  readonly fullest: Readonly<Record<SideName | 'pairs', number>>;
}

/** What the data shows of a join's range. */
export interface RangeFacts {
  readonly unit: RangeUnit;
  /** The largest value that the bins are made for, outliers aside. */
  readonly last: number;
  /** The largest share of a side's points that have one key and one value. */
  readonly tiedShare: number;
  readonly binnings: readonly Binning[];
}

/** For a join whose intervals are on a side that it must give once. */
export function whyNotCopied(how: JoinType): string {
  const instead =
    how === 'full'
      ? 'Write it as a left join that keeps the points, which can be binned, and add the intervals that matched nothing by their id.'
      : 'Find the matches with an inner join, which can be binned, and join them back to these rows by an id.';
  return `Bins would copy rows that this ${how} join must give once, whether they match or not. ${instead}`;
}
