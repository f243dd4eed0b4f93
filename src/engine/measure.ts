import type { Measurement } from '../contract/fix-report.js';
import type { Datasets } from '../data/dataset.js';
import type { Context } from '../pool/context.js';
import type { Plan } from '../remedies/plan.js';
import type { Cluster } from '../spark/cluster.js';
import { resolveSettings } from '../spark/settings.js';
import { withEngine, type Engine } from './engine.js';
import { checkOutFolder } from './out-folder.js';
import { isSame, PlanRunner, type RunResult } from './plan-runner.js';
import { resultShape } from './results/shape.js';
import { renamingNotes, saveResult } from './save.js';
import { summariseRuns } from './summarise.js';
import { planLabel, turnsOf } from './turns.js';

const LEAST_WARM_UP_MS = 3000;
const MOST_EXTRA_WARM_UPS = 3;

export interface MeasureOptions {
  readonly runs: number;
  readonly memoryBytes: number | null;
  /** Where to write the last plan's result, provided that it equals the first's. */
  readonly out: string | null;
}

/** For each label, its first warm-up and then its timed runs. */
export async function runInTurns(
  labels: readonly string[],
  runs: number,
  context: Context,
  runOne: (index: number, isFirst: boolean) => Promise<RunResult>,
): Promise<RunResult[][]> {
  const results: RunResult[][] = labels.map(() => []);
  const warmUntil = performance.now() + LEAST_WARM_UP_MS;
  // One run of small data ends before the hot loops are compiled, and the compiler would be timed.
  const keepWarming = async (): Promise<void> => {
    for (let round = 0; round < MOST_EXTRA_WARM_UPS && performance.now() < warmUntil; round++) {
      for (const { index, label } of turnsOf(labels, 0)) {
        context.onProgress?.({ kind: 'run', label, run: 0, runs });
        await runOne(index, false);
      }
    }
  };
  for (const { run, index, label } of turnsOf(labels, runs)) {
    if (run === 1 && index === labels.length - 1 && runs > 1) await keepWarming();
    context.onProgress?.({ kind: 'run', label, run, runs });
    results[index]!.push(await runOne(index, run === 0));
  }
  return results;
}

/** As `measurePlans`, on workers that are already running. */
export async function measureOn(
  engine: Engine,
  plans: readonly Plan[],
  datasets: Datasets,
  cluster: Cluster,
  { runs, memoryBytes, out }: MeasureOptions,
  context: Context,
): Promise<Measurement[]> {
  const last = plans.length - 1;
  const shape = resultShape(plans[last]!.shuffle, resolveSettings(cluster).ansi);
  const job = await PlanRunner.start(engine, plans, datasets, cluster, memoryBytes, context);
  // Run 0 warms the threads and the file cache, and carries the proof, so that no time includes it.
  const results = await runInTurns(plans.map(planLabel), runs, context, (index, isFirst) =>
    job.run(index, { kind: isFirst ? 'prove' : 'time' }),
  );
  const reference = results[0]![0]!;
  const measurements = results.map(([proved, ...timed]): Measurement => {
    const { resultRows, proof, notes } = proved!;
    return {
      ...summariseRuns(
        timed.map(({ run }) => run),
        cluster.cores,
      ),
      resultRows,
      checksum: proof!.checksum.toString(16).padStart(16, '0'),
      sameResult: isSame(proved!, reference) && timed.every((run) => run.resultRows === resultRows),
      notes,
    };
  });
  const chosen = measurements[last]!;
  if (out === null || !chosen.sameResult) return measurements;
  context.onProgress?.({ kind: 'note', text: `Writing the result to ${out}` });
  await saveResult(
    engine,
    (folder) => job.run(last, { kind: 'save', folder }),
    reference,
    shape,
    out,
  );
  return measurements.with(last, { ...chosen, notes: [...chosen.notes, ...renamingNotes(shape)] });
}

/** Runs each plan as a local shuffle. The first gives the result that the others must equal. */
export async function measurePlans(
  plans: readonly Plan[],
  datasets: Datasets,
  cluster: Cluster,
  options: MeasureOptions,
  context: Context,
): Promise<Measurement[]> {
  if (options.out !== null) await checkOutFolder(options.out);
  return withEngine(context, (engine) =>
    measureOn(engine, plans, datasets, cluster, options, context),
  );
}
