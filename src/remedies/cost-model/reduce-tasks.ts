// The tasks that read one branch's shuffle.
import { blockShares } from '../../diagnose/aqe-answer.js';
import type { ScaledProfile, RowCounts, ScaledKey } from '../../diagnose/scaled-profile.js';
import { collapsesKeys } from '../../diagnose/verdict.js';
import { adaptiveTasks, type Range } from '../../spark/aqe.js';
import { mayCopy, opposite } from '../../spark/join-rules.js';
import { sum } from '../../spark/statistics.js';
import { meanRowBytes, OUTPUT_FILE_NS, spillFactor, workNs } from './costs.js';
import { addRows, NO_ROWS, placeBackground, placeKeys, type Piece } from './placement.js';
import type { Adaptive, Branch, Plan } from '../plan.js';

export interface PredictedTask {
  readonly rows: RowCounts;
  readonly ns: number;
}

/** Rows left of `rows` over `keys` even keys, once each of `mapTasks` has combined its share. */
function combinedRows(rows: number, keys: number, mapTasks: number): number {
  return keys <= 0 ? 0 : Math.min(rows, mapTasks * keys * -Math.expm1(-rows / mapTasks / keys));
}

function adapt(
  tasks: readonly PredictedTask[],
  adaptive: Adaptive,
  branch: Branch,
  scaled: ScaledProfile,
): PredictedTask[] {
  const { sides, shuffle } = scaled;
  const how = branch.how ?? shuffle.join?.how;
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
      splittable: how ? mayCopy(how, opposite(name)) : shuffle.operation === 'write',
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
    const [left, right] = [shareIn(0, from, maps[0]), shareIn(1, from, maps[1])];
    const rows = {
      data: all.data * left,
      other: all.other * right,
      output: all.output * left * right,
    };
    return {
      rows,
      ns:
        (sum(merged.map((task) => task.ns)) * workNs(rows, bytes)) /
        Math.max(1, workNs(all, bytes)),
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
  const { data, distinct } = scaled;
  const isRest = branch.rows.kind === 'rest';
  const combines = plan.combine && collapsesKeys(shuffle);
  const unlistedKeys = isRest ? Math.max(0, distinct - scaled.keys.length) / partitions : 0;
  const bytes = meanRowBytes(scaled);
  const fileNs = shuffle.operation === 'write' ? OUTPUT_FILE_NS : 0;
  const filesEach =
    branch.routing.step === 'round-robin' ? keys.length + unlistedKeys * partitions : unlistedKeys;
  const tasks = placeBackground(
    branch.routing,
    keys,
    isRest ? scaled.background : [],
    partitions,
  ).map((all) => {
    const rows = combines
      ? { ...all, data: combinedRows(all.data, Math.max(1, unlistedKeys), data.mapTasks) }
      : all;
    return { rows, ns: workNs(rows, bytes) + Math.min(filesEach, rows.data) * fileNs };
  });
  const pieces = placeKeys(branch.routing, keys, scaled, partitions).map((piece) =>
    combines
      ? { ...piece, rows: { ...piece.rows, data: Math.min(piece.rows.data, data.mapTasks) } }
      : piece,
  );
  for (const { key, partition, rows } of pieces) {
    const task = tasks[partition]!;
    task.rows = addRows(task.rows, rows);
    task.ns += workNs(rows, key.rowBytes) + fileNs;
  }
  const final = plan.adaptive ? adapt(tasks, plan.adaptive, branch, scaled) : tasks;
  return {
    pieces,
    tasks: final.map(({ rows, ns }) => ({
      rows,
      ns: ns * spillFactor(rows.data * bytes.data + rows.other * bytes.other, scaled),
    })),
  };
}
