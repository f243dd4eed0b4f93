// The cost model: a plan's stages, each as long as its tasks take on the cluster's cores. A remedy
// pays for its second scans, its copies, its broadcasts and its merges.
import * as costs from './costs.js';
import type {
  RowCounts,
  ScaledKey,
  ScaledProfile,
  ScaledSide,
} from '../../diagnose/scaled-profile.js';
import { meanPerBusyPartition } from '../../diagnose/verdict.js';
import { finishTime } from '../../spark/schedule.js';
import { isAggregation, usesAggregate, type Aggregate } from '../../spark/shuffle.js';
import { maximum, sum } from '../../spark/statistics.js';
import { keysByBranch } from '../branch-keys.js';
import type { Branch, Plan } from '../plan.js';
import { addRows, NO_ROWS, shareOfRows, type Piece } from './placement.js';
import { reduceTasks, type PredictedTask } from './reduce-tasks.js';

export interface Prediction {
  readonly ns: number;
  /** The tasks that do the operation itself. */
  readonly tasks: readonly PredictedTask[];
  /** Where the listed keys went; `partition` counts on through the branches' tasks. */
  readonly pieces: readonly Piece[];
  readonly skewRatio: number;
}

/** Work spread over equal tasks. */
interface EvenWork {
  readonly ns: number;
  readonly tasks: number;
}

interface BranchCost {
  readonly scans: readonly EvenWork[];
  /** Run before or after the rest, with nothing beside them. */
  readonly serialNs: number;
  /** Tasks after the shuffle, or the scan tasks that do the work when there is none. */
  readonly tasks: readonly PredictedTask[];
  readonly pieces: readonly Piece[];
  readonly isShuffled: boolean;
}

const MAX_SCHEDULED_TASKS = 2000;
/** Range and slice bounds are sampled in a pass of their own. */
const SAMPLED_STEPS = ['range', 'sliced'];
/** The part of a key's values that a salt's set of distinct ones is guessed to keep. */
const DISTINCT_SHARE = 0.3;

/** Every branch scans all of a side, whichever rows it keeps. */
function readNs({ profile, scale }: ScaledSide): number {
  return profile.inputRows.value * scale * costs.scanNs(profile.width.rowBytes);
}

function unshuffled(branch: Branch, rows: RowCounts, scaled: ScaledProfile): BranchCost {
  const { routing } = branch;
  const bytes = costs.meanRowBytes(scaled);
  const copied = routing.step === 'broadcast' ? routing.side : null;
  const streamed = scaled.sides.filter(({ name }) => name !== copied && rows[name] > 0);
  const outputNs =
    (rows.output * costs.outputNs(bytes.left + bytes.right)) / Math.max(1, streamed.length);
  const scans = streamed.map((side) => ({
    ns: readNs(side) + (copied ? rows[side.name] * costs.PROBE_NS : 0) + outputNs,
    tasks: side.mapTasks,
  }));
  const built = copied && scaled[copied]!;
  const serialNs = built
    ? costs.STAGE_NS +
      readNs(built) / Math.min(built.mapTasks, scaled.cluster.cores) +
      rows[copied] * costs.broadcastNs(bytes[copied])
    : 0;
  const tasks = scans.flatMap(({ ns, tasks: count }, at) => {
    const shown = Math.min(count, MAX_SCHEDULED_TASKS);
    const own = { ...NO_ROWS, [streamed[at]!.name]: rows[streamed[at]!.name] };
    return new Array<PredictedTask>(shown).fill({
      ns: ns / shown,
      rows: shareOfRows(own, 1 / shown),
    });
  });
  return { scans, serialNs, tasks, pieces: [], isShuffled: false };
}

/** A salted group ends with a second shuffle, in which a key's partial results meet again. */
function mergeNs(
  { shuffle }: Plan,
  keys: readonly ScaledKey[],
  groups: number,
  scaled: ScaledProfile,
): number {
  const uses = (name: Aggregate['fn']): boolean => usesAggregate(shuffle, name);
  const kept = uses('collect') ? 1 : uses('count-distinct') ? DISTINCT_SHARE : 0;
  const rowNs = costs.reduceNs(costs.meanRowBytes(scaled).left);
  return (
    costs.STAGE_NS +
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
  const rowNs = (step === 'hash' ? 0 : costs.ROUTE_NS) + (plan.combine ? costs.COMBINE_NS : 0);
  const scans = scaled.sides.map((side) => {
    const { name, mapTasks, profile } = side;
    const written = plan.combine ? sum(tasks.map((task) => task.rows[name])) : sent[name];
    const ns =
      readNs(side) + rows[name] * rowNs + written * costs.shuffleWriteNs(profile.width.rowBytes);
    return { ns: ns + mapTasks * plan.partitions * costs.BLOCK_NS, tasks: mapTasks };
  });
  const { left, cluster, distinct } = scaled;
  const sampleNs = SAMPLED_STEPS.includes(step)
    ? costs.STAGE_NS + readNs(left) / Math.min(left.mapTasks, cluster.cores)
    : 0;
  const merges = step === 'salted' && isAggregation(plan.shuffle);
  const groups = branch.rows.kind === 'rest' ? distinct : pieces.length;
  return {
    scans,
    serialNs: sampleNs + (merges ? mergeNs(plan, keys, groups, scaled) : 0),
    tasks,
    pieces,
    isShuffled: true,
  };
}

function stageNs(durations: readonly number[], cores: number): number {
  if (durations.length === 0) return 0;
  const padded = durations.map((ns) => ns + costs.TASK_NS);
  const isMany = padded.length > MAX_SCHEDULED_TASKS;
  return (
    costs.STAGE_NS +
    (isMany ? Math.max(maximum(padded), sum(padded) / cores) : finishTime(padded, cores))
  );
}

function scanStageNs(scans: readonly EvenWork[], cores: number): number {
  const totalNs = sum(scans.map(({ ns, tasks }) => ns + tasks * costs.TASK_NS));
  return (
    costs.STAGE_NS +
    Math.max(totalNs / cores, maximum(scans.map(({ ns, tasks }) => ns / tasks + costs.TASK_NS)))
  );
}

/** Plans are priced with their filter and projection pushed down, as Spark runs them. */
export function predict(plan: Plan, scaled: ScaledProfile): Prediction {
  const { cores } = scaled.cluster;
  const branchKeys = keysByBranch(plan.branches, scaled.keys);
  const branches = plan.branches.map((branch, at) => {
    const keys = branchKeys[at]!;
    const background = branch.rows.kind === 'rest' ? scaled.background : [];
    const rows = [...background, ...keys.map((key) => key.rows)].reduce(addRows, NO_ROWS);
    const { step } = branch.routing;
    return step === 'broadcast' || step === 'bypass'
      ? unshuffled(branch, rows, scaled)
      : shuffled(plan, branch, keys, rows, scaled);
  });
  const reduces = branches.filter((branch) => branch.isShuffled).flatMap((branch) => branch.tasks);
  const ns =
    scanStageNs(
      branches.flatMap((branch) => branch.scans),
      cores,
    ) +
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
    skewRatio: Math.max(1, maximum(loads) / meanPerBusyPartition(loads)),
  };
}
