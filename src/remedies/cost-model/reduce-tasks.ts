// The tasks that read one branch's shuffle.
import { blockShares } from '../../diagnose/partition-bytes.js';
import type { RowCounts, ScaledKey, ScaledProfile } from '../../diagnose/scaled-profile.js';
import { adaptiveTasks, type Range } from '../../spark/aqe.js';
import { collapsesKeys, makesFolders } from '../../spark/shuffle.js';
import { sum } from '../../spark/statistics.js';
import { isSplittable } from '../plan-facts.js';
import type { Adaptive, Branch, Plan } from '../plan.js';
import { binnedTasks } from './binned.js';
import {
  backgroundRowBytes,
  heldBytes,
  meanRowBytes,
  OUTPUT_FILE_NS,
  spillFactor,
  workNs,
  type PredictedTask,
} from './costs.js';
import { addRows, NO_ROWS, placeBackground, placeKeys, type Piece } from './placement.js';

/** Rows left of `rows` over `keys` even keys, once each of `mapTasks` has combined its share. */
function combinedRows(rows: number, keys: number, mapTasks: number): number {
  return keys <= 0 ? 0 : Math.min(rows, mapTasks * keys * -Math.expm1(-rows / mapTasks / keys));
}

function adapt(
  tasks: readonly PredictedTask[],
  plan: Plan,
  adaptive: Adaptive,
  branch: Branch,
  scaled: ScaledProfile,
): PredictedTask[] {
  const { sides } = scaled;
  const mapShares = (side: number, partition: number): number[] =>
    blockShares(sides[side]!, partition, adaptive.tasksPerMap[sides[side]!.name]);
  const shuffles = sides.map(({ name, scale }, side) => {
    const partitionBytes = tasks.map(
      ({ rows }) => (rows[name] / scale) * adaptive.bytesPerRow[name],
    );
    return {
      partitionBytes,
      blockBytes: (partition: number) =>
        mapShares(side, partition).map((share) => share * partitionBytes[partition]!),
      splittable: isSplittable(plan, branch, name),
    };
  });
  const known = new Map<string, number[]>();
  const shareIn = (side: number, partition: number, maps: Range | null | undefined): number => {
    if (!maps) return 1;
    const id = `${side} ${partition}`;
    if (!known.has(id)) known.set(id, mapShares(side, partition));
    return sum(known.get(id)!.slice(maps.from, maps.to));
  };
  const bytes = meanRowBytes(scaled);
  return adaptiveTasks(shuffles, adaptive.settings).map(({ partitions: { from, to }, maps }) => {
    const merged = tasks.slice(from, to);
    const all = merged.map((task) => task.rows).reduce(addRows, NO_ROWS);
    const [leftShare, rightShare] = [shareIn(0, from, maps[0]), shareIn(1, from, maps[1])];
    const rows = {
      left: all.left * leftShare,
      right: all.right * rightShare,
      output: all.output * leftShare * rightShare,
    };
    const part = (of: 'ns' | 'bytes', weigh: (counts: RowCounts) => number): number =>
      (sum(merged.map((task) => task[of])) * weigh(rows)) / Math.max(1, weigh(all));
    return {
      rows,
      ns: part('ns', (counts) => workNs(plan.shuffle.operation, counts, bytes)),
      bytes: part('bytes', (counts) => heldBytes(counts, bytes)),
    };
  });
}

export function reduceTasks(
  plan: Plan,
  branch: Branch,
  keys: readonly ScaledKey[],
  scaled: ScaledProfile,
): { tasks: PredictedTask[]; pieces: Piece[] } {
  const { partitions, shuffle } = plan;
  if (branch.routing.step === 'binned')
    return { tasks: binnedTasks(branch.routing.binning, partitions, scaled), pieces: [] };
  const { left, distinct } = scaled;
  const isRest = branch.rows.kind === 'rest';
  const combines = plan.combine && collapsesKeys(shuffle);
  const unlistedKeys = isRest ? Math.max(0, distinct - scaled.keys.length) / partitions : 0;
  const bytes = backgroundRowBytes(scaled);
  const fileNs = makesFolders(shuffle) ? OUTPUT_FILE_NS : 0;
  const filesEach =
    branch.routing.step === 'round-robin' ? keys.length + unlistedKeys * partitions : unlistedKeys;
  const tasks = placeBackground(
    branch.routing,
    keys,
    isRest ? scaled.background : [],
    partitions,
  ).map((all) => {
    const rows = combines
      ? { ...all, left: combinedRows(all.left, Math.max(1, unlistedKeys), left.mapTasks) }
      : all;
    const ns = workNs(shuffle.operation, rows, bytes) + Math.min(filesEach, rows.left) * fileNs;
    return { rows, ns, bytes: heldBytes(rows, bytes) };
  });
  const pieces = placeKeys(branch.routing, keys, scaled, partitions).map((piece) =>
    combines
      ? { ...piece, rows: { ...piece.rows, left: Math.min(piece.rows.left, left.mapTasks) } }
      : piece,
  );
  for (const { key, partition, rows } of pieces) {
    const task = tasks[partition]!;
    task.rows = addRows(task.rows, rows);
    task.ns += workNs(shuffle.operation, rows, key.rowBytes) + fileNs;
    task.bytes += heldBytes(rows, key.rowBytes);
  }
  const final = plan.adaptive ? adapt(tasks, plan, plan.adaptive, branch, scaled) : tasks;
  return {
    pieces,
    tasks: final.map((task) => ({ ...task, ns: task.ns * spillFactor(task.bytes, scaled) })),
  };
}
