// Measures groups of shuffles over stored rows, each group as one piece of work.
import type { Measurement } from '../contract/fix-report.js';
import type { Context } from '../pool/context.js';
import type { Cluster } from '../spark/cluster.js';
import { maximum, sum } from '../spark/statistics.js';
import type { Engine } from './engine.js';
import { runInTurns, type MeasureOptions } from './measure.js';
import { PlanRunner, type RunResult, type StoredJob } from './plan-runner.js';
import { summariseRuns } from './summarise.js';

export interface GroupedJob extends StoredJob {
  readonly name: string;
  /** The earlier jobs of its group that it waits for, by their places. */
  readonly after: readonly number[];
}

export interface JobGroup {
  readonly label: string;
  readonly jobs: readonly GroupedJob[];
}

/** A job's waves follow those of the jobs that it waits for. The result is that of the last ones. */
function combined(jobs: readonly GroupedJob[], results: readonly RunResult[]): RunResult {
  const ends: number[] = [];
  const stages = jobs.flatMap(({ name, after }, at) => {
    const first = maximum([0, ...after.map((earlier) => ends[earlier]!)]);
    const own = results[at]!.run.stages;
    const waves = [...new Set(own.map(({ wave }) => wave))].sort((a, b) => a - b);
    ends.push(first + waves.length);
    return own.map((stage) => ({
      ...stage,
      name: `${name}: ${stage.name}`,
      wave: first + waves.indexOf(stage.wave),
    }));
  });
  const total = (field: 'wallMs' | 'shuffleBytes' | 'spilledBytes'): number =>
    sum(results.map(({ run }) => run[field]));
  const last = results.filter((_, at) => !jobs.some(({ after }) => after.includes(at)));
  return {
    run: {
      wallMs: total('wallMs'),
      stages: stages.sort((a, b) => a.wave - b.wave),
      shuffleBytes: total('shuffleBytes'),
      spilledBytes: total('spilledBytes'),
    },
    resultRows: sum(last.map(({ resultRows }) => resultRows)),
    proof: null,
    notes: [...new Set(results.flatMap(({ notes }) => notes))],
  };
}

export async function measureGroups(
  engine: Engine,
  groups: readonly JobGroup[],
  cluster: Cluster,
  { runs, memoryBytes }: Omit<MeasureOptions, 'out'>,
  context: Context,
): Promise<Omit<Measurement, 'checksum' | 'sameResult'>[]> {
  const all = groups.flatMap(({ jobs }) => jobs);
  const runner = await PlanRunner.onStored(engine, all, cluster, memoryBytes, context);
  const runGroup = async (index: number): Promise<RunResult> => {
    const { jobs } = groups[index]!;
    const results: RunResult[] = [];
    for (const job of jobs) results.push(await runner.run(all.indexOf(job), { kind: 'time' }));
    return combined(jobs, results);
  };
  const labels = groups.map(({ label }) => label);
  return (await runInTurns(labels, runs, context, runGroup)).map(([warmUp, ...timed]) => ({
    ...summariseRuns(
      timed.map(({ run }) => run),
      cluster.cores,
    ),
    resultRows: warmUp!.resultRows,
    notes: warmUp!.notes,
  }));
}
