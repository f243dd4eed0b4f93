// The rows of single keys, scaled up from a sample, and which of them stand above its noise.
import { maximum } from '../spark/statistics.js';
import type { Census } from './census.js';
import { estimate, highOf, lowOf, plus, type Figure } from './figure.js';
import { clumping, deviationsAmong, scaledUp } from './intervals.js';
import { unionOf } from './key-table.js';
import { hasNull, type PackedKeys } from './packed-keys.js';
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
function clumpsOf({ windows }: Sample): Map<number, number> {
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
): Pick<Census, 'notable' | 'listableRows' | 'noiseRows' | 'rowsOf'> {
  const { tally, footers } = sample;
  const notable = unionOf([tally.notableKeys(), footers.tally.notableKeys()]);
  const seenRows = new Float64Array(notable.length).map((_, id) => tally.rowsOf(notable, id).value);
  const ascending = seenRows.slice().sort();
  const clumps = clumpsOf(sample);
  const rowsOf = (keys: PackedKeys, at: number): Figure => {
    const known = footers.tally.rowsOf(keys, at);
    if (footers.hasAllNulls && hasNull(keys, at)) return known;
    const counted = tally.rowsOf(keys, at);
    const seen = counted.value;
    const clump = clumps.get(keys.hashes[at]!) ?? 1;
    const reach = 2.5 * Math.sqrt(seen * clump);
    const rivals = countBelow(ascending, seen + reach) - countBelow(ascending, seen - reach);
    const rows = scaledUp(seen, scale, clump, deviationsAmong(rivals));
    const uncounted = (highOf(counted) - seen) * scale;
    return plus(estimate(rows.value, lowOf(rows), highOf(rows) + uncounted), known.value);
  };
  const meanRows = (tally.rows * scale) / Math.max(1, distinct);
  const listableRows = seenRows.map((seen, id) => {
    const isKnown = footers.tally.rowsOf(notable, id).value > 0;
    if (seen < LEAST_ROWS && !isKnown) return 0;
    const rows = rowsOf(notable, id);
    return isKnown || seen >= SURE_ROWS || lowOf(rows) > 2 * meanRows ? rows.value : 0;
  });
  const unlisted = maximum(seenRows.filter((_, id) => listableRows[id] === 0));
  const noiseRows = highOf(scaledUp(Math.max(tally.noiseRows(), unlisted), scale, 1));
  return { notable, listableRows, noiseRows, rowsOf };
}
