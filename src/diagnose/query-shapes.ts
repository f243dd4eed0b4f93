// Shapes that only a query's shuffles have, and that the ratios alone would misjudge.
import { collapsesKeys, isAggregation, isKeyless, joinContext } from '../spark/shuffle.js';
import { maximum, sum } from '../spark/statistics.js';
import type { ScaledProfile } from './scaled-profile.js';

/** One task gets through this many rows in about a second. */
const HARMLESS_ROWS = 1e6;
/** Fewer rows than this in one task are a summary, and not a table. */
const FEW_ROWS = 1000;
/** Rows that tie pass a limit on a rank together, so a key may send somewhat more than the limit. */
const TIE_FACTOR = 2;

function largestLoad({ sides, partitionOutputRows }: ScaledProfile): number {
  return maximum([...sides.map(({ rows }) => rows), sum(partitionOutputRows)]);
}

function isBounded({ shuffle, sides }: ScaledProfile): boolean {
  return shuffle.context?.bounded.length === sides.length;
}

/** Too few rows to predict from, or too few to hurt and with no way to become more. */
export function isTooSmallToAdvise(scaled: ScaledProfile): boolean {
  const { shuffle, cluster } = scaled;
  if (!shuffle.context) return false;
  const few = isKeyless(shuffle) ? FEW_ROWS : Math.min(FEW_ROWS, cluster.partitions);
  return largestLoad(scaled) < (isBounded(scaled) ? HARMLESS_ROWS : few);
}

/** A summary that stays one at any scale. A small sample of a table is not, so a gate judges it. */
export function isNegligible(scaled: ScaledProfile): boolean {
  return isBounded(scaled) && largestLoad(scaled) < FEW_ROWS;
}

/** All rows meet in one task. A total gets only one partial result from each map task. */
export function isSinglePartition(scaled: ScaledProfile): boolean {
  const { shuffle, left } = scaled;
  if (!isKeyless(shuffle) || shuffle.operation === 'join' || left.partitionRows.length > 1)
    return false;
  const isTotal = isAggregation(shuffle) && shuffle.operation !== 'apply' && collapsesKeys(shuffle);
  return !isTotal && !isTooSmallToAdvise(scaled) && topRowsLimit(scaled) === null;
}

/** The N of a top-N window whose map tasks send only that many rows of a key; else null. */
export function topRowsLimit({ shuffle, left: { profile } }: ScaledProfile): number | null {
  const limit = shuffle.operation === 'window' ? (shuffle.inQuery?.limit ?? null) : null;
  if (limit === null) return null;
  const hottest = isKeyless(shuffle) ? profile.rows.value : (profile.top[0]?.rows.value ?? 0);
  return hottest <= TIE_FACTOR * limit * profile.input.mapTasks.length ? limit : null;
}

/** Whether it matters which partition a key hashes to. */
export function hasTellingPartitions(scaled: ScaledProfile): boolean {
  const { shuffle } = scaled;
  return !isKeyless(shuffle) && !joinContext(shuffle)?.broadcast && topRowsLimit(scaled) === null;
}
