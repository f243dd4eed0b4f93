import { isSplittable } from '../remedies/plan-facts.js';
import type { Branch, Plan } from '../remedies/plan.js';
import { adaptiveTasks, reportedBytes } from '../spark/aqe.js';
import { sideNames } from '../spark/shuffle.js';
import { sum } from '../spark/statistics.js';
import { positions } from './rows/rows.js';
import { partitionRange, type MapOutputs } from './storage/map-outputs.js';
import type { ShuffleRead } from './tasks/stage.js';

/** The rows that each map task sent to a partition, leaving out those that sent none. */
function rowsByMap({ firstBlocks, firstRows, maps }: MapOutputs, partition: number): number[] {
  const rows: number[] = [];
  for (let block = firstBlocks[partition]!; block < firstBlocks[partition + 1]!; block++) {
    if (rows.length === 0 || maps[block] !== maps[block - 1]) rows.push(0);
    rows[rows.length - 1]! += firstRows[block + 1]! - firstRows[block]!;
  }
  return rows;
}

/**
 * A map task here stands for `parts` of production's, so its block is cut into as many. With three
 * parts, blocks of 10 and 5 rows end at rows 3, 6, 10, 11, 13 and 15 of their partition.
 */
function rowsBeforePart(blocks: readonly number[], parts: number, part: number): number {
  const whole = Math.floor(part / parts);
  return sum(blocks.slice(0, whole)) + Math.floor(((blocks[whole] ?? 0) * (part % parts)) / parts);
}

export function readEachPartition(mapOutputs: MapOutputs): ShuffleRead {
  const partitions = positions(mapOutputs.firstBlocks.length - 1);
  const reads = partitions.map((at) => partitionRange(mapOutputs, { from: at, to: at + 1 }));
  return { mapOutputs, reads };
}

/**
 * The rows that each task reads from the shuffles, the left first: one partition a task, or what
 * adaptive execution makes of them.
 */
export function planReads(
  plan: Plan,
  sideOutputs: readonly MapOutputs[],
  branch: Branch,
): ShuffleRead[] {
  const { adaptive } = plan;
  if (!adaptive?.settings.enabled) return sideOutputs.map(readEachPartition);
  const partitions = positions(plan.partitions);
  const sides = sideNames(plan.shuffle);
  // Rows that were dealt out or deduped have as many map tasks here as in production.
  const countParts = (at: number): number =>
    [...plan.spreadScans, ...plan.dedupes].includes(sides[at]!)
      ? 1
      : Math.max(1, Math.round(adaptive.tasksPerMap[sides[at]!]));
  const sizes = sideOutputs.map((mapOutputs, at) => {
    const side = sides[at]!;
    const parts = countParts(at);
    // Coalescing drops partitions of no bytes, so a row must weigh something.
    const bytesOfPart = (rows: number): number =>
      reportedBytes(Math.max(1, (rows * adaptive.bytesPerRow[side]) / parts));
    const partBytes = (partition: number): number[] =>
      rowsByMap(mapOutputs, partition).map(bytesOfPart);
    return {
      partitionBytes: partitions.map((partition) => parts * sum(partBytes(partition))),
      blockBytes: (partition: number) =>
        partBytes(partition).flatMap((bytes) => Array<number>(parts).fill(bytes)),
      splittable: isSplittable(plan, branch, side),
    };
  });
  const tasks = adaptiveTasks(sizes, adaptive.settings);
  return sideOutputs.map((mapOutputs, at) => ({
    mapOutputs,
    reads: tasks.map((task) => {
      const whole = partitionRange(mapOutputs, task.partitions);
      const parts = task.maps[at];
      if (!parts) return whole;
      const blocks = rowsByMap(mapOutputs, task.partitions.from);
      const rowAt = (part: number): number =>
        whole.from + rowsBeforePart(blocks, countParts(at), part);
      return { from: rowAt(parts.from), to: rowAt(parts.to) };
    }),
  }));
}
