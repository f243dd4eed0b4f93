// The Spark tasks that hold a relation's rows. A row carries its slot: its map task in a scan, or
// its partition after an exchange. AQE coalesces the partitions of a whole stage together, so which
// slots share a task is settled only where the stage ends.
import { slotSides } from '../../codegen/duckdb/needs.js';
import { coalescedTasks, localSlices } from '../../codegen/duckdb/print-operator.js';
import { taskCount } from '../../codegen/duckdb/rows-sql.js';
import type { DataFile } from '../../data/dataset.js';
import { summariseFiles } from '../../profile/inspection/sizes.js';
import type { InputLayout, MapTask } from '../../profile/profile.js';
import type { Relation, RelationOf } from '../../query/relation.js';
import { childrenOf } from '../../query/walk.js';
import { adaptiveTasks } from '../../spark/aqe.js';
import type { Cluster } from '../../spark/cluster.js';
import { resolveSettings } from '../../spark/settings.js';
import { sum } from '../../spark/statistics.js';
import { asFileScan, type FileScan } from './file-scan.js';
import type { ExchangeSize } from './query-facts.js';
import type { ScannedFiles } from './table-scans.js';

/** Consecutive slots from one source. */
interface SlotRun {
  readonly slots: readonly MapTask[];
  /** Set where AQE may coalesce them: each one's bytes in production. */
  readonly adaptiveBytes?: readonly number[];
  readonly files?: readonly DataFile[];
}

export interface TaskLayout {
  /** The task of each slot. */
  readonly tasks: readonly number[];
  readonly input: InputLayout;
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

function evenSlots({ rows, slices }: { rows: number; slices: number }): MapTask[] {
  const edge = (slice: number): number => Math.floor((slice * rows) / slices);
  return Array.from({ length: slices }, (_, at) => ({ bytes: 0, rows: edge(at + 1) - edge(at) }));
}

/** The two sides of a shuffled join, which each task reads together. */
function sideBySide([left]: readonly SlotRun[], [right]: readonly SlotRun[]): SlotRun {
  const [a, b] = [left!.adaptiveBytes, right!.adaptiveBytes];
  return {
    slots: left!.slots.map((slot, at) => added(slot, right!.slots[at]!)),
    ...(a && b && { adaptiveBytes: a.map((bytes, at) => bytes + b[at]!) }),
  };
}

export class TaskLayouts {
  constructor(
    private readonly cluster: Cluster,
    private readonly sizes: SlotSizes,
  ) {}

  async of(node: Relation): Promise<TaskLayout> {
    const runs = await this.runs(node);
    const tasks = this.tasksOf(runs);
    const slots = runs.flatMap((run) => run.slots);
    const mapTasks = grouped(slots, tasks);
    const files = runs.every((run) => run.files) ? runs.flatMap((run) => run.files!) : null;
    const bytes = Math.round(sum((files ?? mapTasks).map((part) => part.bytes)));
    const summary = files && summariseFiles({ files });
    return { tasks, input: { bytes, plannerBytes: bytes, mapTasks, files: summary } };
  }

  private tasksOf(runs: readonly SlotRun[]): number[] {
    const { adaptive } = resolveSettings(this.cluster);
    let next = 0;
    return runs.flatMap(({ slots, adaptiveBytes }) => {
      if (!adaptiveBytes || !adaptive.enabled) return slots.map(() => next++);
      const side = { partitionBytes: adaptiveBytes, blockBytes: () => [], splittable: false };
      // AQE drops empty partitions, whose slots can then go with any task.
      const starts = adaptiveTasks([side], adaptive).map(({ partitions }) => partitions.from);
      const later = new Set(starts.slice(1));
      let task = next;
      const tasks = slots.map((_, at) => (later.has(at) ? ++task : task));
      next = task + 1;
      return tasks;
    });
  }

  private async runs(node: Relation): Promise<SlotRun[]> {
    const scan = asFileScan(node);
    if (scan) {
      const { mapTasks, files } = await this.sizes.scan(scan);
      return [{ slots: mapTasks.length > 0 ? mapTasks : [NO_TASK], files }];
    }
    switch (node.kind) {
      case 'values':
      case 'range':
        return [{ slots: evenSlots(localSlices(node, this.cluster.cores)) }];
      case 'exchange': {
        const { rows, bytes, scale } = await this.sizes.exchange(node);
        const slots = rows.map((own, at) => ({ rows: own, bytes: Math.round(bytes[at]!) }));
        return [{ slots, adaptiveBytes: bytes.map((own) => own * scale) }];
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
        if (node.kind !== 'aggregate' || node.keys.length > 0) return runs;
        return [{ slots: [runs.flatMap(({ slots }) => slots).reduce(added, NO_TASK)] }];
      }
    }
  }

  private async joinRuns(node: RelationOf<'join'>): Promise<SlotRun[]> {
    const method = node.choice?.method;
    const own = node[slotSides(node)[0]!];
    if (method === 'broadcast' || method === 'nested loop') return this.runs(own);
    if (method === 'cartesian') {
      const [left, right] = [await this.of(node.left), await this.of(node.right)];
      const pairs = left.input.mapTasks.flatMap((a) =>
        right.input.mapTasks.map((b) => added(a, b)),
      );
      return [{ slots: pairs }];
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
    return [{ slots: grouped(slots, coalescedTasks(this.tasksOf(runs), node.count)) }];
  }
}
