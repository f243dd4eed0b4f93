// What bins make of a join's rows and pairs.
import type { RowCounts, ScaledProfile } from '../../diagnose/scaled-profile.js';
import type { Binning } from '../../spark/bins.js';
import { sum } from '../../spark/statistics.js';
import { heldBytes, meanRowBytes, spillFactor, workNs, type PredictedTask } from './costs.js';
import { addRows, shareOfRows } from './placement.js';

export function binnedRows({ copies, pairShare }: Binning, scaled: ScaledProfile): RowCounts {
  return {
    left: scaled.left.rows * copies.left,
    right: scaled.right!.rows * copies.right,
    output: sum(scaled.partitionOutputRows) * pairShare,
  };
}

/** The first task has the fullest bin. All others are taken to spread evenly. */
export function binnedTasks(
  binning: Binning,
  partitions: number,
  scaled: ScaledProfile,
): PredictedTask[] {
  const all = binnedRows(binning, scaled);
  const { left, right, pairs } = binning.fullest;
  const fullest = { left: all.left * left, right: all.right * right, output: all.output * pairs };
  const each = shareOfRows(addRows(all, shareOfRows(fullest, -1)), 1 / partitions);
  const rowBytes = meanRowBytes(scaled);
  return Array.from({ length: partitions }, (_, at) => {
    const rows = at === 0 ? addRows(each, fullest) : each;
    const bytes = heldBytes(rows, rowBytes);
    return { rows, bytes, ns: workNs('join', rows, rowBytes) * spillFactor(bytes, scaled) };
  });
}
