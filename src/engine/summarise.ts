import type { Measurement, StageTimes } from '../contract/fix-report.js';
import { finishTime } from '../spark/schedule.js';
import { maximum, sum, toSpread } from '../spark/statistics.js';

/** One execution of one Plan. */
export interface Run {
  readonly wallMs: number;
  readonly stages: readonly StageTimes[];
  readonly shuffleBytes: number;
  readonly spilledBytes: number;
}

type Timings = Omit<Measurement, 'resultRows' | 'checksum' | 'sameResult' | 'notes'>;

const median = (values: readonly number[]): number => toSpread(values).median;

/**
 * The stages of a wave share the cores, and waves follow one another. On two cores, a wave with
 * tasks of 3, 1 and 1 and then one with a task of 2 take 3 + 2.
 */
function projectedMs(stages: readonly StageTimes[], cores: number): number {
  const waves = [...new Set(stages.map(({ wave }) => wave))];
  const durationsIn = (wave: number): number[] =>
    stages.flatMap((stage) => (stage.wave === wave ? stage.tasks.map(({ ms }) => ms) : []));
  return sum(waves.map((wave) => finishTime(durationsIn(wave), cores)));
}

function haveSameTasks(a: Run, b: Run): boolean {
  const shape = ({ stages }: Run): string =>
    stages.map(({ kind, tasks }) => `${kind} ${tasks.length}`).join();
  return shape(a) === shape(b);
}

/** Sampled bounds and adaptive execution can give runs different tasks; those cannot be paired. */
function medianStages(runs: readonly Run[]): StageTimes[] {
  const typical = runs.toSorted((a, b) => a.wallMs - b.wallMs)[(runs.length - 1) >> 1]!;
  const alike = runs.filter((run) => haveSameTasks(run, typical));
  return typical.stages.map((stage, at) => ({
    ...stage,
    tasks: stage.tasks.map(({ rows }, task) => ({
      ms: median(alike.map(({ stages }) => stages[at]!.tasks[task]!.ms)),
      rows,
    })),
  }));
}

/** `runs` are the timed runs of one plan: at least one, and not the warm-up. */
export function summariseRuns(runs: readonly Run[], cores: number): Timings {
  const stages = medianStages(runs);
  const busyTasks = (kind: StageTimes['kind']): StageTimes['tasks'] =>
    stages.flatMap((stage) => (stage.kind === kind ? stage.tasks : [])).filter(({ rows }) => rows);
  const spread = (field: 'ms' | 'rows'): Timings['taskMs'] => {
    const work = toSpread(busyTasks('work').map((task) => task[field]));
    const slowestMerge = maximum(busyTasks('merge').map((task) => task[field]));
    return { ...work, max: Math.max(work.max, slowestMerge) };
  };
  const wallMsByRun = runs.map(({ wallMs }) => wallMs);
  const projectedMsByRun = runs.map((run) => projectedMs(run.stages, cores));
  return {
    wallMs: median(wallMsByRun),
    wallMsByRun,
    // Among hundreds of tasks, some one is interrupted in every run, and would set that run's time.
    projectedMs: projectedMs(stages, cores),
    projectedMsByRun,
    taskMs: spread('ms'),
    taskRows: spread('rows'),
    shuffleBytes: Math.round(median(runs.map(({ shuffleBytes }) => shuffleBytes))),
    spilledBytes: Math.round(median(runs.map(({ spilledBytes }) => spilledBytes))),
    stages,
  };
}
