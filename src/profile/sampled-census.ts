// Scales a sample up, and adds what the footers told.
import { maximum, sum } from '../spark/statistics.js';
import type { Census } from './census.js';
import { estimate, exact, highOf, lowOf, plus, rounded, type Figure } from './figure.js';
import { clumping, deviationsAmong, scaledUp } from './intervals.js';
import type { Sample } from './sample.js';
import { sampledDistinct } from './sampled-distinct.js';
import { sampledKeys } from './sampled-keys.js';
import { sampledPartials } from './sampled-partials.js';
import { addInto } from './tally.js';

/** Shares `amounts`, one for each window, among the map tasks that its stratum overlaps. */
function byTask({ plan, footers, taskOf }: Sample, amounts: readonly number[]): number[] {
  const totals = footers.tasks.map(() => 0);
  plan.windows.forEach(({ covers, size: read }, at) => {
    for (const { slice, size } of covers) totals[taskOf(slice)]! += (amounts[at]! * size) / read;
  });
  return totals;
}

function seenIn({ windows }: Sample, partition: number): number[] {
  return windows.map(({ partitionRows }) => partitionRows[partition]!);
}

function largestPartition(sample: Sample, scale: number, sizes: readonly number[]): Figure {
  const seen = sample.tally.partitionRows;
  const known = sample.footers.tally.partitionRows;
  const clumps = Array.from(seen, (rows, at) => (rows ? clumping(seenIn(sample, at), sizes) : 1));
  const figures = (deviations: number): Figure[] =>
    clumps.map((clump, at) => plus(scaledUp(seen[at]!, scale, clump, deviations), known[at]!));
  const singly = figures(deviationsAmong(1));
  const floor = maximum(singly.map(lowOf));
  const rivals = singly.filter((figure) => highOf(figure) >= floor).length;
  return estimate(
    maximum(singly.map(({ value }) => value)),
    maximum(figures(deviationsAmong(rivals)).map(lowOf)),
    maximum(singly.map(highOf)),
  );
}

function distinctOf({ tally, footers, windows }: Sample, scale: number): Figure {
  const { keys, level } = footers.tally.sample;
  let onlyKnown = 0;
  for (let id = 0; id < keys.length; id++) if (tally.rowsOf(keys, id).value === 0) onlyKnown++;
  return plus(sampledDistinct(tally, scale, windows.length), onlyKnown * 2 ** level);
}

/** `countsAll` says that every row read counted as one: no filter, and no weighing. */
export function sampledCensus(sample: Sample, countsAll: boolean): Census {
  const { plan, windows, tally, footers } = sample;
  const known = footers.tally;
  const sizes = plan.windows.map(({ size }) => size);
  const covered = sum(plan.windows.flatMap(({ covers }) => covers.map(({ size }) => size)));
  const scale = covered / sum(sizes);
  const totalOf = (counts: readonly number[]): Figure =>
    scaledUp(sum(counts), scale, clumping(counts, sizes));
  const withKnown = (counts: Float64Array, knownCounts: Float64Array): Float64Array => {
    const totals = knownCounts.slice();
    addInto(totals, counts, scale);
    return totals;
  };
  const readRows = windows.map((window) => window.inputRows);
  const knownRows = sum(footers.tasks.map((task) => task.inputRows));
  const inputRows = rounded(plus(plan.isInRows ? exact(covered) : totalOf(readRows), knownRows));
  const nullRows = footers.hasAllNulls ? exact(0) : totalOf(windows.map((one) => one.nullRows));
  const distinct = distinctOf(sample, scale);
  return {
    ...sampledKeys(sample, scale, distinct.value),
    tally,
    fraction: sum(readRows) / Math.max(sum(readRows) + 1, inputRows.value),
    inputRows,
    rows: countsAll ? inputRows : rounded(totalOf(windows.map(({ rows }) => rows))),
    nullRows: rounded(plus(nullRows, known.nullRows)),
    uncastableRows: Math.round(tally.uncastableRows * scale + known.uncastableRows),
    distinct,
    partitionRows: withKnown(tally.partitionRows, known.partitionRows),
    nullPartitionRows: withKnown(tally.nullPartitionRows, known.nullPartitionRows),
    largestPartitionRows: rounded(largestPartition(sample, scale, sizes)),
    taskRows: byTask(sample, readRows).map((rows, task) => rows + footers.tasks[task]!.inputRows),
    rowsByTask: (partition) =>
      byTask(sample, seenIn(sample, partition)).map((rows, task) =>
        Math.round(rows + footers.tasks[task]!.partitionRows[partition]!),
      ),
    partials: () => sampledPartials(sample, scale, distinct.value),
  };
}
