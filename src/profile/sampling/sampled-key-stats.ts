// Scales a sample up, and adds what the footers told.
import { maximum, sum } from '../../spark/statistics.js';
import type { KeyStats } from '../statistics/key-stats.js';
import { estimate, exact, upperBound, lowerBound, plus, rounded, type Figure } from '../figure.js';
import { clumping, deviationsAmong, scaledUp } from './intervals.js';
import type { Sample } from './sample.js';
import { sampledDistinct } from './sampled-distinct.js';
import { sampledKeys } from './sampled-keys.js';
import { sampledPartials } from './sampled-partials.js';
import { addInto } from '../counting/pass-counts.js';

/** Shares `amounts`, one for each window, among the map tasks that its stratum overlaps. */
function byTask({ plan, footers, findTask }: Sample, amounts: readonly number[]): number[] {
  const totals = footers.tasks.map(() => 0);
  plan.windows.forEach(({ covers, size: read }, at) => {
    for (const { slice, size } of covers) totals[findTask(slice)]! += (amounts[at]! * size) / read;
  });
  return totals;
}

function seenIn({ windows }: Sample, partition: number): number[] {
  return windows.map(({ partitionRows }) => partitionRows[partition]!);
}

function largestPartition(sample: Sample, scale: number, sizes: readonly number[]): Figure {
  const seen = sample.passCounts.partitionRows;
  const known = sample.footers.passCounts.partitionRows;
  const clumps = Array.from(seen, (rows, at) => (rows ? clumping(seenIn(sample, at), sizes) : 1));
  const figures = (deviations: number): Figure[] =>
    clumps.map((clump, at) => plus(scaledUp(seen[at]!, scale, clump, deviations), known[at]!));
  const singly = figures(deviationsAmong(1));
  const floor = maximum(singly.map(lowerBound));
  const rivals = singly.filter((figure) => upperBound(figure) >= floor).length;
  return estimate(
    maximum(singly.map(({ value }) => value)),
    maximum(figures(deviationsAmong(rivals)).map(lowerBound)),
    maximum(singly.map(upperBound)),
  );
}

function estimateDistinct({ passCounts, footers, windows }: Sample, scale: number): Figure {
  const { keys, level } = footers.passCounts.sample;
  let onlyKnown = 0;
  for (let id = 0; id < keys.length; id++)
    if (passCounts.countRows(keys, id).value === 0) onlyKnown++;
  return plus(sampledDistinct(passCounts, scale, windows.length), onlyKnown * 2 ** level);
}

/** `countsAll` says that every row read counted as one: no filter, and no weighing. */
export function sampledKeyStats(sample: Sample, countsAll: boolean): KeyStats {
  const { plan, windows, passCounts, footers } = sample;
  const known = footers.passCounts;
  const sizes = plan.windows.map(({ size }) => size);
  const covered = sum(plan.windows.flatMap(({ covers }) => covers.map(({ size }) => size)));
  const scale = covered / sum(sizes);
  const scaleTotal = (counts: readonly number[]): Figure =>
    scaledUp(sum(counts), scale, clumping(counts, sizes));
  const withKnown = (counts: Float64Array, knownCounts: Float64Array): Float64Array => {
    const totals = knownCounts.slice();
    addInto(totals, counts, scale);
    return totals;
  };
  const readRows = windows.map((window) => window.inputRows);
  const knownRows = sum(footers.tasks.map((task) => task.inputRows));
  const inputRows = rounded(plus(plan.isInRows ? exact(covered) : scaleTotal(readRows), knownRows));
  const nullRows = footers.hasAllNulls ? exact(0) : scaleTotal(windows.map((one) => one.nullRows));
  const distinct = estimateDistinct(sample, scale);
  return {
    ...sampledKeys(sample, scale, distinct.value),
    passCounts,
    fraction: sum(readRows) / Math.max(sum(readRows) + 1, inputRows.value),
    inputRows,
    rows: countsAll ? inputRows : rounded(scaleTotal(windows.map(({ rows }) => rows))),
    nullRows: rounded(plus(nullRows, known.nullRows)),
    uncastableRows: Math.round(passCounts.uncastableRows * scale + known.uncastableRows),
    distinct,
    partitionRows: withKnown(passCounts.partitionRows, known.partitionRows),
    nullPartitionRows: withKnown(passCounts.nullPartitionRows, known.nullPartitionRows),
    largestPartitionRows: rounded(largestPartition(sample, scale, sizes)),
    taskRows: byTask(sample, readRows).map((rows, task) => rows + footers.tasks[task]!.inputRows),
    rowsByTask: (partition) =>
      byTask(sample, seenIn(sample, partition)).map((rows, task) =>
        Math.round(rows + footers.tasks[task]!.partitionRows[partition]!),
      ),
    partials: () => sampledPartials(sample, scale, distinct.value),
  };
}
