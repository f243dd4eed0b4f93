// Which keys are hot.
import { estimate, exact, lowerBound, upperBound, type Figure } from '../profile/figure.js';
import type { KeyCount, SideProfile } from '../profile/profile.js';
import { hashPartition } from '../spark/hash.js';
import {
  collapsesKeys,
  getSide,
  isKeyless,
  type Shuffle,
  type SideName,
} from '../spark/shuffle.js';
import { maximum, sum } from '../spark/statistics.js';
import { topRowsLimit } from './query-shapes.js';
import { divided, meanPerBusyPartition } from './ratios.js';
import type { ScaledProfile } from './scaled-profile.js';

const FLAG_LIKE_KEYS = 12;
const MAX_HOT_KEYS = 100;
/** A hot key outweighs this many mean partitions, and this many mean keys. */
export const HOT_FACTOR = 2;

export interface JudgedKey extends KeyCount {
  /** Of the side's rows. */
  readonly share: Figure;
  readonly partition: number;
  /** Large enough to overload a partition by itself. */
  readonly isHot: boolean;
  /** A null key that Spark filters out before a join's shuffle. */
  readonly isDropped: boolean;
  /** A null key that Spark deals out over all partitions. */
  readonly isSpread: boolean;
}

export interface HotKey extends JudgedKey {
  readonly side: SideName;
}

/** The hottest key over the mean key. */
export function keyRatio({ top, rows, distinct, largestUnlistedRows }: SideProfile): Figure {
  if (rows.value === 0) return exact(0);
  const meanRows = rows.value / distinct.value;
  const hottest = top[0]?.rows ?? largestUnlistedRows ?? estimate(meanRows, meanRows, rows.value);
  const value = Math.max(1, hottest.value / meanRows);
  if (hottest.kind === 'exact' && distinct.kind === 'exact') return exact(value);
  const low = Math.max(1, (lowerBound(hottest) * lowerBound(distinct)) / rows.value);
  return estimate(value, low, (upperBound(hottest) * upperBound(distinct)) / rows.value);
}

/** The listed keys, most rows first, each judged hot or not. */
export function judgeKeys(
  side: SideProfile,
  name: SideName,
  shuffle: Shuffle,
  limit: number,
): JudgedKey[] {
  const { dropsNullKeys, spreadsNullKeys = false } = getSide(shuffle, name);
  const isCollapsed = shuffle.operation === 'aggregate' && collapsesKeys(shuffle);
  const meanPartition = meanPerBusyPartition(side.partitionRows);
  const shuffled = sum(side.partitionRows);
  const isHot = (rows: Figure): boolean =>
    lowerBound(rows) > 1 &&
    rows.value > Math.min(HOT_FACTOR * meanPartition, shuffled / 2) &&
    (rows.value > (HOT_FACTOR * shuffled) / side.distinct.value || rows.value > 0.6 * shuffled);
  return side.top.slice(0, limit).map((key) => {
    // Keys that turn null only in the join's cast pass Spark's filter, and are shuffled.
    const isDropped =
      dropsNullKeys &&
      key.value.includes(null) &&
      !isHot(exact(Math.min(side.uncastableRows, key.rows.value))) &&
      side.uncastableRows < key.rows.value / 2;
    const isSpread = spreadsNullKeys && key.value.includes(null);
    return {
      ...key,
      share: divided(key.rows, side.rows.value),
      partition: hashPartition(key.hash, side.partitionRows.length),
      isHot: !isDropped && !isSpread && !isCollapsed && isHot(key.rows),
      isDropped,
      isSpread,
    };
  });
}

export function findHotKeys(scaled: ScaledProfile): HotKey[] {
  const { sides, shuffle } = scaled;
  if (isKeyless(shuffle) || topRowsLimit(scaled) !== null) return [];
  const typical = maximum(sides.map((side) => meanPerBusyPartition(side.partitionRows)));
  return sides.flatMap(({ name, profile, scale }) =>
    judgeKeys(profile, name, shuffle, MAX_HOT_KEYS)
      .filter(({ isHot, rows }) => isHot && Math.round(rows.value) * scale >= typical)
      .map((key) => ({ ...key, side: name })),
  );
}

/** Under `<=>` Spark hashes a stand-in for null, and beside it a flag that says so. */
export function standsForNull({ value }: KeyCount, { context }: Shuffle): boolean {
  return context?.nullFlags.some((at) => value[at] === 'true') ?? false;
}

/** A handful of values, as in a status column. */
export function isFlagLike({ distinct }: SideProfile): boolean {
  return distinct.value <= FLAG_LIKE_KEYS;
}
