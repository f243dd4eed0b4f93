import { hashPartition } from '../../spark/hash.js';
import { maximum, sum } from '../../spark/statistics.js';
import type { KeyStats } from './key-stats.js';
import { EXACT_KEYS } from '../counting/exact-counts.js';
import { estimate, exact, rounded, type Figure } from '../figure.js';
import type { SideProfile } from '../profile.js';
import type { PassCounts } from '../counting/pass-counts.js';

/** Bounds that rest on the hash sample lie this many standard deviations out: 1 miss in 15,000. */
export const SKETCH_DEVIATIONS = 4;

export interface TaskLoad {
  inputRows: number;
  readonly partitionRows: Float64Array;
}

/** Distinct keys in the rows read. Some 40,000 or more are sampled, so the bounds are within 2%. */
export function distinctSeen({ sample, rows, isComplete }: PassCounts): Figure {
  const sampled = sample.keys.length;
  if (isComplete) return exact(sampled);
  const factor = 2 ** sample.level;
  const margin = SKETCH_DEVIATIONS * Math.sqrt(sampled * factor * (factor - 1));
  const within = (keys: number): number => Math.min(rows, Math.max(EXACT_KEYS + 1, keys));
  const keys = sampled * factor;
  return rounded(estimate(within(keys), within(keys - margin), within(keys + margin)));
}

/** Each map task was one unit, so a key sends as many partial results as it has units. */
export function countPartials({
  sample,
  partitionRows,
  isComplete,
}: PassCounts): NonNullable<SideProfile['partials']> {
  const partitions = partitionRows.length;
  const seen = new Array<number>(partitions).fill(0);
  let squares = 0;
  for (let id = 0; id < sample.keys.length; id++) {
    seen[hashPartition(sample.keys.hashes[id]!, partitions)]! += sample.unitsAt(id);
    squares += sample.unitsAt(id) ** 2;
  }
  if (isComplete) return { partitionRows: seen, largest: exact(maximum(seen)) };
  // The hash spreads the other keys evenly, which says more than scaling each partition's few.
  const others = 2 ** sample.level - 1;
  const share = (sum(seen) * others) / partitions;
  const deviation = Math.sqrt(((squares * others) / partitions) * (1 + others / partitions));
  const shifted = (deviations: number): number[] =>
    seen.map((own, at) => Math.min(partitionRows[at]!, own + share + deviations * deviation));
  const [low, high] = [
    maximum(shifted(-SKETCH_DEVIATIONS)),
    maximum(shifted(SKETCH_DEVIATIONS + 1)),
  ];
  const partials = shifted(0).map(Math.round);
  return { partitionRows: partials, largest: rounded(estimate(maximum(partials), low, high)) };
}

export function fullKeyStats(passCounts: PassCounts, tasks: readonly TaskLoad[]): KeyStats {
  const notable = passCounts.notableKeys();
  const listableRows = new Float64Array(notable.length);
  for (let id = 0; id < notable.length; id++) {
    listableRows[id] = passCounts.isComplete
      ? passCounts.sample.rowsAt(id)
      : passCounts.countRows(notable, id).value;
  }
  const taskRows = tasks.map(({ inputRows }) => inputRows);
  return {
    passCounts,
    fraction: 1,
    inputRows: exact(sum(taskRows)),
    rows: exact(passCounts.rows),
    nullRows: exact(passCounts.nullRows),
    uncastableRows: passCounts.uncastableRows,
    distinct: distinctSeen(passCounts),
    partitionRows: passCounts.partitionRows,
    nullPartitionRows: passCounts.nullPartitionRows,
    largestPartitionRows: exact(maximum(passCounts.partitionRows)),
    notable,
    listableRows,
    noiseRows: passCounts.noiseRows(),
    taskRows,
    countRows: (keys, at) => passCounts.countRows(keys, at),
    rowsByTask: (partition) => tasks.map(({ partitionRows }) => partitionRows[partition]!),
    partials: () => countPartials(passCounts),
  };
}
