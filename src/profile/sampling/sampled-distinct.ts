// Distinct keys from a sample, by Chao and Lin's estimator for sampling without replacement
// (Biometrics 68, 2012). Keys met in one window only, against those met in two, tell how many were
// met in none. A tenth of the rows with 1,000 keys, all met once, gives 10,000; with the same keys
// met many times each it gives 1,000. Counting windows, not rows, keeps runs of a key from fooling it.
import { estimate, upperBound, lowerBound, rounded, type Figure } from '../figure.js';
import { distinctSeen } from '../statistics/full-key-stats.js';
import type { PassCounts } from '../counting/pass-counts.js';

export function sampledDistinct(passCounts: PassCounts, scale: number, windows: number): Figure {
  const { sample } = passCounts;
  const factor = 2 ** sample.level;
  let [once, onceRows, twice] = [0, 0, 0];
  for (let id = 0; id < sample.keys.length; id++) {
    const units = sample.unitsAt(id);
    if (units === 2) twice += factor;
    if (units !== 1) continue;
    once += factor;
    onceRows += factor * sample.rowsAt(id);
  }
  const unseen = (ones: number, twos: number): number =>
    ones <= 0 ? 0 : ones ** 2 / ((2 * twos * windows) / (windows - 1) + ones / (scale - 1));
  const margin = (count: number): number => 3 * Math.sqrt(factor * (count + 1));
  // In sorted data the key at a window's edge runs on beyond it, and stands for fewer others.
  const isInRuns = onceRows > 1.5 * once;
  const whole = isInRuns ? Math.max(0, once - windows) : once;
  const seen = distinctSeen(passCounts);
  // Unequal frequencies only ever make the estimate low. At most, each key met once is unique.
  const low = lowerBound(seen) + unseen(whole - margin(once), twice + margin(twice));
  const high = upperBound(seen) + (once + margin(once)) * (scale - 1);
  const most = passCounts.rows * scale;
  const value = Math.min(most, seen.value + unseen(whole, twice));
  return rounded(estimate(value, Math.min(most, low), Math.min(most, high)));
}
