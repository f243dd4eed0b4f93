// The cost model: a plan's stages, each as long as its tasks take on the cluster's cores. A remedy
// pays for its second scans, its copies, its broadcasts and its merges.
import { meanPerBusyPartition } from '../../diagnose/ratios.js';
import type { RowCounts, ScaledKey, ScaledProfile } from '../../diagnose/scaled-profile.js';
import { finishTime } from '../../spark/schedule.js';
import { collapsesKeys, isAggregation, isKeyless, usesAggregate } from '../../spark/shuffle.js';
import { maximum, sum } from '../../spark/statistics.js';
import { keysByBranch } from '../branch-keys.js';
import { sidesLosingUnmatched } from '../plan-facts.js';
import type { Branch, Plan } from '../plan.js';
import { binnedRows } from './binned.js';
import { boundsNs, sliceSearchNs } from './bounds.js';
import {
  broadcastNs,
  COSTS,
  meanRowBytes,
  outputNs,
  reduceNs,
  shuffleWriteNs,
  type PredictedTask,
} from './costs.js';
import { addRows, NO_ROWS, shareOfRows, type Piece } from './placement.js';
import { reduceTasks } from './reduce-tasks.js';
import { readNs, scanOf, scanStageNs, type Scan } from './scans.js';
import { asShuffled, dedupeNs, DISTINCT_SHARE } from './shuffled-rows.js';

export interface Prediction {
  readonly ns: number;
  /** The tasks that do the operation itself. */
  readonly tasks: readonly PredictedTask[];
  /** Where the listed keys went; `partition` counts on through the branches' tasks. */
  readonly pieces: readonly Piece[];
  readonly skewRatio: number;
  readonly scans: readonly Scan[];
  /** Those of `tasks` that read a shuffle. */
  readonly reduces: readonly PredictedTask[];
}

interface BranchCost {
  readonly scans: readonly Scan[];
  /** Run before or after the rest, with nothing beside them. */
  readonly serialNs: number;
  /** Tasks after the shuffle, or the scan tasks that do the work when there is none. */
  readonly tasks: readonly PredictedTask[];
  readonly pieces: readonly Piece[];
  readonly isShuffled: boolean;
}

const MAX_SCHEDULED_TASKS = 2000;

function unshuffled(
  plan: Plan,
  branch: Branch,
  rows: RowCounts,
  scaled: ScaledProfile,
): BranchCost {
  const { routing } = branch;
  const bytes = meanRowBytes(scaled);
  const copied = routing.step === 'broadcast' ? routing.side : null;
  const streamed = scaled.sides.filter(({ name }) => name !== copied && rows[name] > 0);
  const resultNs =
    (rows.output * outputNs(bytes.left + bytes.right)) / Math.max(1, streamed.length);
  const scans = streamed.map((side) =>
    scanOf(plan, side, (copied ? rows[side.name] * COSTS.probeRow : 0) + resultNs),
  );
  const built = copied && scaled[copied]!;
  const serialNs = built
    ? COSTS.stage +
      readNs(built) / Math.min(built.mapTasks, scaled.cluster.cores) +
      rows[copied] * broadcastNs(bytes[copied])
    : 0;
  const tasks = scans.flatMap(({ ns, tasks: count }, at) => {
    const shown = Math.min(count, MAX_SCHEDULED_TASKS);
    const own = { ...NO_ROWS, [streamed[at]!.name]: rows[streamed[at]!.name] };
    return new Array<PredictedTask>(shown).fill({
      ns: ns / shown,
      rows: shareOfRows(own, 1 / shown),
      bytes: 0,
    });
  });
  return { scans, serialNs, tasks, pieces: [], isShuffled: false };
}

/** A task for each pair of map tasks, so that the work is about even. */
function cartesian(plan: Plan, rows: RowCounts, scaled: ScaledProfile): BranchCost {
  const { left, right } = meanRowBytes(scaled);
  const pairsNs = rows.output * outputNs(left + right);
  return {
    scans: scaled.sides.map((side) => scanOf(plan, side, 0)),
    serialNs:
      pairsNs / Math.min(scaled.cluster.cores, scaled.left.mapTasks * scaled.right!.mapTasks),
    tasks: [],
    pieces: [],
    isShuffled: false,
  };
}

/** A salted group ends with a second shuffle, in which a key's partial results meet again. */
function mergeNs(
  { shuffle }: Plan,
  keys: readonly ScaledKey[],
  groups: number,
  scaled: ScaledProfile,
): number {
  const kept = !collapsesKeys(shuffle)
    ? 1
    : usesAggregate(shuffle, 'count-distinct')
      ? DISTINCT_SHARE
      : 0;
  const rowNs = reduceNs(shuffle.operation, meanRowBytes(scaled).left);
  return (
    COSTS.stage +
    kept * maximum(keys.map((key) => key.rows.left)) * rowNs +
    (groups * 1.5 * rowNs) / scaled.cluster.cores
  );
}

function shuffled(
  plan: Plan,
  branch: Branch,
  keys: readonly ScaledKey[],
  rows: RowCounts,
  scaled: ScaledProfile,
): BranchCost {
  const { step } = branch.routing;
  const { tasks, pieces } = reduceTasks(plan, branch, keys, scaled);
  const sent = plan.adaptive ? rows : tasks.map((task) => task.rows).reduce(addRows, NO_ROWS);
  const isPlain = step === 'hash' && plan.spreadNulls?.by !== 'test';
  const rowNs = (isPlain ? 0 : COSTS.routeRow) + (plan.combine ? COSTS.combineRow : 0);
  const slicingNs = sliceSearchNs(plan.shuffle, branch.routing, keys);
  const scans = scaled.sides.map((side) => {
    const { name, mapTasks, profile } = side;
    const written = plan.combine ? sum(tasks.map((task) => task.rows[name])) : sent[name];
    const ns = rows[name] * rowNs + slicingNs + written * shuffleWriteNs(profile.width.rowBytes);
    return scanOf(plan, side, ns + mapTasks * plan.partitions * COSTS.block);
  });

  const merges = step === 'salted' && isAggregation(plan.shuffle);
  const groups = branch.rows.kind === 'rest' ? scaled.distinct : pieces.length;
  return {
    scans,
    serialNs:
      boundsNs(step, slicingNs, scaled) + (merges ? mergeNs(plan, keys, groups, scaled) : 0),
    tasks,
    pieces,
    isShuffled: true,
  };
}

function stageNs(durations: readonly number[], cores: number): number {
  if (durations.length === 0) return 0;
  const padded = durations.map((ns) => ns + COSTS.task);
  const isMany = padded.length > MAX_SCHEDULED_TASKS;
  return (
    COSTS.stage +
    (isMany ? Math.max(maximum(padded), sum(padded) / cores) : finishTime(padded, cores))
  );
}

/**
 * A query that copies a side whose unmatched rows it keeps reads its inputs again to find those.
 * Under a further condition it runs the whole join again.
 */
function withUnmatched(plan: Plan, { routing }: Branch, cost: BranchCost): BranchCost {
  const { shuffle } = plan;
  if (shuffle.operation !== 'join' || !shuffle.inQuery) return cost;
  const passes = sidesLosingUnmatched(shuffle.how, routing).length;
  if (passes === 0) return cost;
  const again = shuffle.inQuery.condition ? 1 + passes : 1;
  return {
    ...cost,
    scans: Array.from({ length: 1 + passes }, () => cost.scans).flat(),
    tasks: cost.tasks.map((task) => ({ ...task, ns: task.ns * again })),
    serialNs: cost.serialNs + COSTS.stage,
  };
}

/** Plans are priced with their filter and projection pushed down, as Spark runs them. */
export function predict(plan: Plan, read: ScaledProfile): Prediction {
  const scaled = asShuffled(plan, read);
  const { cores } = scaled.cluster;
  const branchKeys = keysByBranch(plan.branches, scaled.keys);
  const branches = plan.branches.map((branch, at) => {
    const keys = branchKeys[at]!;
    const background = branch.rows.kind === 'rest' ? scaled.background : [];
    const rows = [...background, ...keys.map((key) => key.rows)].reduce(addRows, NO_ROWS);
    const { routing } = branch;
    const { step } = routing;
    if (step === 'binned' && routing.broadcast) {
      const copying: Branch = {
        ...branch,
        routing: { step: 'broadcast', side: routing.broadcast },
      };
      return unshuffled(plan, copying, binnedRows(routing.binning, scaled), scaled);
    }
    if (step === 'hash' && scaled.right && isKeyless(plan.shuffle))
      return cartesian(plan, rows, scaled);
    const cost =
      step === 'broadcast' || step === 'bypass'
        ? unshuffled(plan, branch, rows, scaled)
        : shuffled(plan, branch, keys, rows, scaled);
    return withUnmatched(plan, branch, cost);
  });
  const reduces = branches.filter((branch) => branch.isShuffled).flatMap((branch) => branch.tasks);
  const scans = branches.flatMap((branch) => branch.scans);
  const ns =
    scanStageNs(scans, cores) +
    dedupeNs(plan, scaled) +
    stageNs(
      reduces.map((task) => task.ns),
      cores,
    ) +
    sum(branches.map((branch) => branch.serialNs));
  const tasks = branches.flatMap((branch) => branch.tasks);
  const pieces = branches.flatMap((branch, at) => {
    const offset = sum(branches.slice(0, at).map((earlier) => earlier.tasks.length));
    return offset === 0
      ? branch.pieces
      : branch.pieces.map((piece) => ({ ...piece, partition: piece.partition + offset }));
  });
  const loads = (reduces.length > 0 ? reduces : tasks).map(({ rows }) =>
    Math.max(rows.left + rows.right, rows.output),
  );
  return {
    ns,
    tasks,
    pieces,
    scans,
    reduces,
    skewRatio: Math.max(1, maximum(loads) / meanPerBusyPartition(loads)),
  };
}
