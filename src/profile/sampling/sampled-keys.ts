// The rows of single keys, scaled up from a sample, and which of them stand above its noise.
import { maximum } from '../../spark/statistics.js';
import type { KeyStats } from '../statistics/key-stats.js';
import { estimate, upperBound, lowerBound, plus, type Figure } from '../figure.js';
import { clumping, deviationsAmong, scaledUp } from './intervals.js';
import { uniteKeys } from '../keys/key-table.js';
import { hasNull, type PackedKeys } from '../keys/packed-keys.js';
import type { Sample } from './sample.js';

/** A key seen this often is listed however even the keys are; one seen under LEAST_ROWS never. */
const SURE_ROWS = 30;
const LEAST_ROWS = 5;

function countBelow(ascending: Float64Array, value: number): number {
  let [low, high] = [0, ascending.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (ascending[middle]! < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The clumping of each key that had several rows in some window, by hash. */
function keyClumping({ windows }: Sample): Map<number, number> {
  const counts = new Map<number, [window: number, rows: number][]>();
  windows.forEach(({ keyRows }, window) => {
    for (const [hash, rows] of keyRows) {
      if (!counts.get(hash)?.push([window, rows])) counts.set(hash, [[window, rows]]);
    }
  });
  const sizes = windows.map(({ rows }) => rows);
  const spread = new Float64Array(windows.length);
  const clumps = new Map<number, number>();
  for (const [hash, found] of counts) {
    spread.fill(0);
    for (const [window, rows] of found) spread[window] = rows;
    clumps.set(hash, clumping(spread, sizes));
  }
  return clumps;
}

export function sampledKeys(
  sample: Sample,
  scale: number,
  distinct: number,
): Pick<KeyStats, 'notable' | 'listableRows' | 'noiseRows' | 'countRows'> {
  const { passCounts, footers } = sample;
  const notable = uniteKeys([passCounts.notableKeys(), footers.passCounts.notableKeys()]);
  const seenRows = new Float64Array(notable.length).map(
    (_, id) => passCounts.countRows(notable, id).value,
  );
  const ascending = seenRows.slice().sort();
  const clumps = keyClumping(sample);
  const countRows = (keys: PackedKeys, at: number): Figure => {
    const known = footers.passCounts.countRows(keys, at);
    if (footers.hasAllNulls && hasNull(keys, at)) return known;
    const counted = passCounts.countRows(keys, at);
    const seen = counted.value;
    const clump = clumps.get(keys.hashes[at]!) ?? 1;
    const reach = 2.5 * Math.sqrt(seen * clump);
    const rivals = countBelow(ascending, seen + reach) - countBelow(ascending, seen - reach);
    const rows = scaledUp(seen, scale, clump, deviationsAmong(rivals));
    const uncounted = (upperBound(counted) - seen) * scale;
    return plus(estimate(rows.value, lowerBound(rows), upperBound(rows) + uncounted), known.value);
  };
  const meanRows = (passCounts.rows * scale) / Math.max(1, distinct);
  const listableRows = seenRows.map((seen, id) => {
    const isKnown = footers.passCounts.countRows(notable, id).value > 0;
    if (seen < LEAST_ROWS && !isKnown) return 0;
    const rows = countRows(notable, id);
    return isKnown || seen >= SURE_ROWS || lowerBound(rows) > 2 * meanRows ? rows.value : 0;
  });
  const unlisted = maximum(seenRows.filter((_, id) => listableRows[id] === 0));
  const noiseRows = upperBound(scaledUp(Math.max(passCounts.noiseRows(), unlisted), scale, 1));
  return { notable, listableRows, noiseRows, countRows };
}
