// An aggregate's partial results, from a sample. A key with r rows scattered over T map tasks is in
// T(1 - (1 - 1/T)^r) of them; a key that comes in runs is in the same share of tasks as of windows.
import { hashPartition } from '../../spark/hash.js';
import { maximum, sum } from '../../spark/statistics.js';
import { estimate, rounded } from '../figure.js';
import { countPartials } from '../statistics/full-key-stats.js';
import type { SideProfile } from '../profile.js';
import type { Sample } from './sample.js';

/** Sums of multiples of this are exact, and so the same in any order. */
const GRAIN = 2 ** -10;

export function sampledPartials(
  { passCounts, footers, windows }: Sample,
  scale: number,
  distinct: number,
): SideProfile['partials'] {
  const { sample } = passCounts;
  const { partitions } = passCounts.request;
  const tasks = footers.tasks.length;
  const factor = 2 ** sample.level;
  const ids = Array.from({ length: sample.keys.length }, (_, id) => id);
  const reached = (rows: number): number => tasks * (1 - (1 - 1 / tasks) ** Math.max(1, rows));
  // Keys met once stand also for those never met, which are as rare as they.
  const once = factor * ids.filter((id) => sample.rowsAt(id) === 1).length;
  const rareRows = Math.max(1, (once * scale) / Math.max(1, distinct - factor * ids.length + once));
  const likelyPartials = (rows: number, units: number): number => {
    if (rows === 1) return (scale * reached(rareRows)) / rareRows;
    const isInRuns = rows > 2 * units && units < windows.length / 2;
    if (!isInRuns) return reached(rows * scale);
    return units === 1 ? scale : Math.max(1, (units * tasks) / windows.length);
  };
  const seen = new Float64Array(partitions);
  let [least, most] = [0, 0];
  for (const id of ids) {
    const units = sample.unitsAt(id);
    const likely = Math.round(likelyPartials(sample.rowsAt(id), units) / GRAIN) * GRAIN;
    seen[hashPartition(sample.keys.hashes[id]!, partitions)]! += likely;
    least += Math.max(1, Math.floor(units * Math.min(1, tasks / windows.length)));
    most += Math.ceil(Math.max(likely, Math.min(tasks, units * scale), units === 1 ? scale : 0));
  }
  const likely = sum(seen);
  const known = countPartials(footers.passCounts).partitionRows;
  const partitionRows = Array.from(seen, (own, at) =>
    Math.round(own + ((factor - 1) * likely) / partitions + known[at]!),
  );
  const largest = maximum(partitionRows);
  const [low, high] = likely > 0 ? [least / likely, most / likely] : [1, 1];
  return { partitionRows, largest: rounded(estimate(largest, largest * low, largest * high)) };
}
