// 95% intervals for totals estimated from one window in each stratum.
import { sum } from '../../spark/statistics.js';
import { estimate, type Figure } from '../figure.js';

/**
 * Standard deviations to allow when a count was singled out as the largest of `rivals` like it.
 * It grows as the largest of that many normal values does (a Bonferroni bound). For one it is 2.2,
 * not 1.96, since the variance is itself an estimate from few windows.
 */
export function deviationsAmong(rivals: number): number {
  return Math.sqrt(5 + 2 * Math.log(Math.max(1, rivals)));
}

/**
 * How many times its Poisson variance a count has, from how it differs between neighbouring windows
 * (the successive-difference estimator; Wolter, Introduction to Variance Estimation, chapter 8).
 * Windows of 10 rows with 5, 5, 5, 5 give 1, the least; with 0, 10, 0, 10 they give 10.
 * `sizes` are the rows of each window, of which the counts are shares.
 */
export function clumping(counts: ArrayLike<number>, sizes: readonly number[]): number {
  let total = 0;
  for (let at = 0; at < counts.length; at++) total += counts[at]!;
  if (total === 0) return 1;
  const share = total / sum(sizes);
  let squares = 0;
  for (let at = 0; at < counts.length; at++) {
    // The ends differ from nothing beyond them, so they stand next to each other.
    const before = (at || counts.length) - 1;
    squares += (counts[at]! - counts[before]! - share * (sizes[at]! - sizes[before]!)) ** 2;
  }
  return Math.max(1 - share, squares / 2 / total);
}

/**
 * The total behind `seen` rows of a sample that is 1 in `scale`. A score interval, which unlike
 * "plus or minus" stays honest when the rows came in a few clumps or there were none.
 */
export function scaledUp(
  seen: number,
  scale: number,
  clump: number,
  deviations = deviationsAmong(1),
): Figure {
  const reach = (z: number, sign: number): number => {
    const step = z * z * clump * (1 - 1 / scale);
    return scale * (seen + step / 2 + sign * Math.sqrt(seen * step + (step * step) / 4));
  };
  const low = Math.max(seen, reach(deviations, -1));
  return estimate(seen * scale, low, Math.max(reach(deviations, 1), seen * scale + scale - 1));
}
