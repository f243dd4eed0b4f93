import type { StageTimes } from '../contract/fix-report.js';
import type { Dataset, Datasets } from '../data/dataset.js';
import { pruneFiles } from '../data/columns/filter.js';
import { planMapTasks } from '../data/map-tasks.js';
import type { Context } from '../pool/context.js';
import { filtersLate } from '../remedies/plan-facts.js';
import type { Plan } from '../remedies/plan.js';
import type { Cluster } from '../spark/cluster.js';
import { resolveSettings } from '../spark/settings.js';
import { getSide, type SideName } from '../spark/shuffle.js';
import { maximum, sum } from '../spark/statistics.js';
import { BranchRun } from './branch-run.js';
import type { Engine } from './engine.js';
import { prepareSides } from './prepare-sides.js';
import type { QueryWork } from './query-work.js';
import { mergeProofs, provesSame, type Proof } from './results/proof.js';
import type { Goal } from './results/sink.js';
import { StageRunner, type EngineThread } from './stage-runner.js';
import { reserveArena, type ArenaMemory } from './storage/arena.js';
import { divideMemory } from './storage/budget.js';
import type { Run } from './summarise.js';
import { identicalRowsNote } from './tasks/salts.js';
import type { MapInputs, ScanTask, SpreadInputs } from './tasks/stage.js';

export interface RunResult {
  readonly run: Run;
  readonly resultRows: number;
  /** Null when the run was only timed. */
  readonly proof: Proof | null;
  readonly notes: readonly string[];
}

/** A plan over rows that were stored beforehand, with the columns that its layout uses. */
export interface StoredJob {
  readonly plan: Plan;
  readonly query: QueryWork;
  readonly stored: SpreadInputs;
}

interface Job extends Omit<StoredJob, 'query'> {
  readonly inputs: MapInputs;
  readonly query: QueryWork | null;
}

/** Both must have a proof. */
export const isSame = (a: RunResult, b: RunResult): boolean =>
  a.resultRows === b.resultRows && provesSame(a.proof!, b.proof!);

/**
 * Spark's splits, unless they are too few for the cores. Then each block is a task, as larger data
 * would be split; else one long scan would hide whatever a remedy does after it.
 */
function planScanTasks(dataset: Dataset, cluster: Cluster): ScanTask[] {
  const splits = planMapTasks(dataset, cluster)
    .map(({ slices }, split) => ({ slices, split }))
    .filter(({ slices }) => slices.length > 0);
  if (splits.length >= cluster.cores) return splits;
  return splits.flatMap(({ slices, split }) => slices.map((slice) => ({ slices: [slice], split })));
}

function planMapInputs(plan: Plan, datasets: Datasets, cluster: Cluster): MapInputs {
  const { shuffle } = plan;
  const planSide = (side: SideName): MapInputs[SideName] => {
    const dataset = datasets[side]!;
    const read = filtersLate(plan) ? dataset : pruneFiles(dataset, getSide(shuffle, side).where);
    return planScanTasks(read, cluster);
  };
  return { left: planSide('left'), right: shuffle.operation === 'join' ? planSide('right') : [] };
}

/** A union's last stage holds the last tasks of all its branches; earlier ones start at once. */
function alignWaves(branches: readonly (readonly StageTimes[])[]): StageTimes[] {
  const lastWave = (stages: readonly StageTimes[]): number =>
    maximum(stages.map(({ wave }) => wave));
  const last = lastWave(branches.flat());
  return branches
    .flatMap((stages) =>
      stages.map((stage) => (stage.wave === lastWave(stages) ? { ...stage, wave: last } : stage)),
    )
    .sort((a, b) => a.wave - b.wave);
}

/** Workers that have been given the inputs of some plans, and can run each any number of times. */
export class PlanRunner {
  private constructor(
    private readonly pool: readonly EngineThread[],
    private readonly jobs: readonly Job[],
    private readonly arena: ArenaMemory,
    private readonly context: Context,
  ) {}

  static start(
    engine: Engine,
    plans: readonly Plan[],
    datasets: Datasets,
    cluster: Cluster,
    memoryBytes: number | null,
    context: Context,
  ): Promise<PlanRunner> {
    const jobs = plans.map((plan) => ({
      plan,
      inputs: planMapInputs(plan, datasets, cluster),
      stored: {},
      query: null,
    }));
    return PlanRunner.setUp(engine, jobs, cluster, memoryBytes, context);
  }

  static onStored(
    engine: Engine,
    stored: readonly StoredJob[],
    cluster: Cluster,
    memoryBytes: number | null,
    context: Context,
  ): Promise<PlanRunner> {
    const jobs = stored.map((job) => ({ ...job, inputs: { left: [], right: [] } }));
    return PlanRunner.setUp(engine, jobs, cluster, memoryBytes, context);
  }

  private static async setUp(
    { pool, folder }: Engine,
    jobs: readonly Job[],
    cluster: Cluster,
    memoryBytes: number | null,
    context: Context,
  ): Promise<PlanRunner> {
    const { ansi } = resolveSettings(cluster);
    const budget = divideMemory(memoryBytes, pool.length);
    const arena = reserveArena(budget.arenaBytes);
    const inputs = jobs.map((job) => job.inputs);
    await Promise.all(
      pool.map((thread, index) =>
        thread.call('setUp', { thread: index, budget, arena, folder, ansi, inputs }),
      ),
    );
    return new PlanRunner(pool, jobs, arena, context);
  }

  async run(index: number, goal: Goal): Promise<RunResult> {
    const { pool, context } = this;
    const { plan, inputs, stored, query } = this.jobs[index]!;
    this.arena.used.fill(0);
    const call = { plan, query, inputs: index, goal };
    await Promise.all(pool.map((thread) => thread.call('startRun', call)));
    const start = performance.now();
    const prepared = await prepareSides(
      plan,
      (spread) => new StageRunner(pool, context, inputs, spread),
    );
    const branches = plan.branches.map((branch, at) => {
      const runner = new StageRunner(pool, context, inputs, { ...stored, ...prepared.spread }, at);
      return new BranchRun(runner, plan, branch, query);
    });
    for (const branch of branches) await branch.run();
    const wallMs = performance.now() - start - sum(branches.map(({ untimedMs }) => untimedMs));
    const reports = await Promise.all(pool.map((thread) => thread.call('endRun', undefined)));
    const proofs = reports.flatMap(({ proof }) => proof ?? []);
    return {
      run: {
        wallMs,
        stages: [...prepared.stages, ...alignWaves(branches.map(({ stages }) => stages))],
        shuffleBytes: prepared.shuffleBytes + sum(branches.map(({ shuffleBytes }) => shuffleBytes)),
        spilledBytes: sum(reports.map(({ spilledBytes }) => spilledBytes)),
      },
      resultRows: sum(reports.map(({ resultRows }) => resultRows)),
      proof: proofs.length > 0 ? proofs.reduce(mergeProofs) : null,
      notes: [
        ...new Set(reports.flatMap(({ notes }) => notes)),
        ...identicalRowsNote(reports.flatMap(({ saltDraws }) => saltDraws)),
      ],
    };
  }
}
