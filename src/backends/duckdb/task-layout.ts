// The Spark tasks that hold a relation's rows. A row carries its slot: its map task in a scan, or
// its partition after an exchange. AQE coalesces the partitions of a whole stage together, so which
// slots share a task is settled only where the stage ends.
import { slotSides } from '../../codegen/duckdb/needs.js';
import { localSlices } from '../../codegen/duckdb/print-local-rows.js';
import { coalescedTasks } from '../../codegen/duckdb/print-operator.js';
import { taskCount } from '../../codegen/duckdb/rows-sql.js';
import type { DataFile } from '../../data/dataset.js';
import { summariseFiles } from '../../profile/inspection/sizes.js';
import type { InputLayout, MapTask } from '../../profile/profile.js';
import type { Relation, RelationOf } from '../../query/relation.js';
import { childrenOf } from '../../query/walk.js';
import { adaptiveTasks, type ShuffleSizes } from '../../spark/aqe.js';
import type { Cluster } from '../../spark/cluster.js';
import { resolveSettings } from '../../spark/settings.js';
import { sum } from '../../spark/statistics.js';
import type { ExchangeSize } from './exchange-size.js';
import { asFileScan, type FileScan } from './file-scan.js';
import type { ScannedFiles } from './table-scans.js';

/** Consecutive slots from one source. */
interface SlotRun {
  readonly slots: readonly MapTask[];
  /** Set where AQE may coalesce or split them: the exchanges that write them. */
  readonly exchanges?: readonly ShuffleSizes[];
  readonly files?: readonly DataFile[];
}

export interface TaskLayout {
  /** The task of each slot. */
  readonly tasks: readonly number[];
  /** For each of those tasks, into how many AQE splits it. */
  readonly pieces: readonly number[];
  /** Its map tasks are the pieces. */
  readonly input: InputLayout;
}

/** Which piece a row goes to is not followed, so they get equal shares, in whole rows. */
export function sharedOut(amount: number, pieces: number): number[] {
  const edge = (piece: number): number => Math.floor((piece * amount) / pieces);
  return Array.from({ length: pieces }, (_, at) => edge(at + 1) - edge(at));
}

export interface SlotSizes {
  scan(scan: FileScan): Promise<ScannedFiles>;
  exchange(node: RelationOf<'exchange'>): Promise<ExchangeSize>;
}

const NO_TASK: MapTask = { bytes: 0, rows: 0 };

const added = (a: MapTask, b: MapTask): MapTask => ({
  bytes: a.bytes + b.bytes,
  rows: a.rows + b.rows,
});

function grouped(slots: readonly MapTask[], tasks: readonly number[]): MapTask[] {
  const totals = new Array<MapTask>(taskCount(tasks)).fill(NO_TASK);
  slots.forEach((slot, at) => (totals[tasks[at]!] = added(totals[tasks[at]!]!, slot)));
  return totals;
}

/** The two sides of a shuffled join, which each task reads together. */
function sideBySide([left]: readonly SlotRun[], [right]: readonly SlotRun[]): SlotRun {
  const [a, b] = [left!.exchanges, right!.exchanges];
  return {
    slots: left!.slots.map((slot, at) => added(slot, right!.slots[at]!)),
    ...(a && b && { exchanges: [...a, ...b] }),
  };
}

export class TaskLayouts {
  constructor(
    private readonly cluster: Cluster,
    private readonly sizes: SlotSizes,
  ) {}

  async of(node: Relation): Promise<TaskLayout> {
    const runs = await this.runs(node);
    const { tasks, pieces } = this.tasksOf(runs);
    const slots = runs.flatMap((run) => run.slots);
    const mapTasks = grouped(slots, tasks).flatMap(({ bytes, rows }, task) =>
      sharedOut(rows, pieces[task]!).map((own) => ({ bytes: bytes / pieces[task]!, rows: own })),
    );
    const files = runs.every((run) => run.files) ? runs.flatMap((run) => run.files!) : null;
    const bytes = Math.round(sum((files ?? mapTasks).map((part) => part.bytes)));
    const summary = files && summariseFiles({ files });
    return { tasks, pieces, input: { bytes, plannerBytes: bytes, mapTasks, files: summary } };
  }

  private tasksOf(runs: readonly SlotRun[]): Pick<TaskLayout, 'tasks' | 'pieces'> {
    const { adaptive } = resolveSettings(this.cluster);
    const pieces: number[] = [];
    const tasks = runs.flatMap(({ slots, exchanges }) => {
      if (!exchanges || !adaptive.enabled) return slots.map(() => pieces.push(1) - 1);
      const starting = new Map<number, number>();
      for (const { partitions } of adaptiveTasks(exchanges, adaptive))
        starting.set(partitions.from, (starting.get(partitions.from) ?? 0) + 1);
      // AQE drops empty partitions, whose slots can then go with any task.
      const [first = 0] = starting.keys();
      pieces.push(starting.get(first) ?? 1);
      return slots.map((_, at) => {
        if (at > first && starting.has(at)) pieces.push(starting.get(at)!);
        return pieces.length - 1;
      });
    });
    return { tasks, pieces };
  }

  private async wholeTasks(node: Relation): Promise<MapTask[]> {
    const runs = await this.runs(node);
    return grouped(
      runs.flatMap(({ slots }) => slots),
      this.tasksOf(runs).tasks,
    );
  }

  private async runs(node: Relation): Promise<SlotRun[]> {
    const scan = asFileScan(node);
    if (scan) {
      const { mapTasks, files } = await this.sizes.scan(scan);
      return [{ slots: mapTasks.length > 0 ? mapTasks : [NO_TASK], files }];
    }
    if (node.kind === 'aggregate' && node.keys.length === 0)
      return [{ slots: [{ bytes: 0, rows: 1 }] }];
    switch (node.kind) {
      case 'values':
      case 'range': {
        const { rows, slices } = localSlices(node, this.cluster.cores);
        return [{ slots: sharedOut(rows, slices).map((own) => ({ bytes: 0, rows: own })) }];
      }
      case 'exchange': {
        const { partitions, sizes } = await this.sizes.exchange(node);
        return [{ slots: partitions, exchanges: [sizes] }];
      }
      case 'limit':
        return [{ slots: [{ bytes: 0, rows: Math.max(1, node.count ?? 0) }] }];
      case 'join':
        return this.joinRuns(node);
      case 'repartition':
        return this.repartitionRuns(node);
      default: {
        const runs: SlotRun[] = [];
        for (const child of childrenOf(node)) runs.push(...(await this.runs(child)));
        return runs;
      }
    }
  }

  private async joinRuns(node: RelationOf<'join'>): Promise<SlotRun[]> {
    const method = node.choice?.method;
    const own = node[slotSides(node)[0]!];
    if (method === 'broadcast' || method === 'nested loop') return this.runs(own);
    if (method === 'cartesian') {
      const [left, right] = [await this.wholeTasks(node.left), await this.wholeTasks(node.right)];
      return [{ slots: left.flatMap((a) => right.map((b) => added(a, b))) }];
    }
    const [left, right] = [await this.runs(node.left), await this.runs(node.right)];
    const isPaired =
      left.length === 1 && right.length === 1 && left[0]!.slots.length === right[0]!.slots.length;
    return isPaired ? [sideBySide(left, right)] : own === node.left ? left : right;
  }

  private async repartitionRuns(node: RelationOf<'repartition'>): Promise<SlotRun[]> {
    const runs = await this.runs(node.child);
    if (node.count === null) return runs;
    const slots = runs.flatMap((run) => run.slots);
    if (node.method === 'rebalance') return runs;
    if (node.method !== 'coalesce') return [{ slots }];
    return [{ slots: grouped(slots, coalescedTasks(this.tasksOf(runs).tasks, node.count)) }];
  }
}
