import type { StageTimes } from '../contract/fix-report.js';
import type { Progress } from '../contract/options.js';
import type { Context } from '../pool/context.js';
import type { Thread } from '../pool/thread.js';
import type { SideName } from '../spark/shuffle.js';
import { sum } from '../spark/statistics.js';
import type { handlers } from './tasks/handlers.js';
import type { MapInputs, ShuffleRead, SpreadInputs, Stages } from './tasks/stage.js';

export type EngineThread = Thread<typeof handlers>;

/** What a stage reads: the input of one side, or some shuffles. */
export type StageSource = SideName | readonly ShuffleRead[];

const KINDS: Record<keyof Stages, StageTimes['kind']> = {
  spread: 'scan',
  combine: 'scan',
  distinct: 'merge',
  sample: 'sample',
  count: 'sample',
  map: 'scan',
  build: 'broadcast',
  probe: 'work',
  leftOver: 'work',
  bypass: 'work',
  reduce: 'work',
  merge: 'merge',
};

/** Runs a stage on every thread, and keeps its times. */
export class StageRunner {
  readonly stages: StageTimes[] = [];

  constructor(
    private readonly pool: readonly EngineThread[],
    private readonly context: Context,
    readonly inputs: MapInputs,
    readonly spread: SpreadInputs = {},
    private readonly branch = 0,
  ) {}

  async run<Type extends keyof Stages>(
    type: Type,
    name: string,
    input: Stages[Type]['input'],
    source: StageSource,
    wave: number,
  ): Promise<Stages[Type]['output'][]> {
    const { onProgress } = this.context;
    const taskRows = this.taskRows(source);
    onProgress?.({ kind: 'stage', label: name, tasks: taskRows.length });
    const call = {
      type,
      input,
      branch: this.branch,
      spread: typeof source === 'string' ? this.spread : {},
      taskRows,
      next: new Int32Array(new SharedArrayBuffer(4)),
      reportsProgress: onProgress !== undefined,
    };
    const onMessage = (events: unknown): void =>
      (events as Progress[]).forEach((event) => onProgress?.(event));
    // A stage with few tasks always uses the same threads, which the warm-up has therefore warmed.
    const pool = this.pool.slice(0, taskRows.filter((rows) => rows > 0).length || undefined);
    const shares = await Promise.all(
      pool.map((thread) => thread.call('runTasks', call, { onMessage })),
    );
    const results = shares.flat().sort((a, b) => a.task - b.task);
    const tasks = results.map(({ ms, rows }) => ({ ms, rows }));
    this.stages.push({ name, kind: KINDS[type], wave, tasks });
    return results.map(({ output }) => output as Stages[Type]['output']);
  }

  private taskRows(source: StageSource): Float64Array {
    if (typeof source !== 'string') {
      return Float64Array.from(source[0]!.reads, (_, task) =>
        sum(source.map(({ reads }) => reads[task]!.to - reads[task]!.from)),
      );
    }
    const dealt = this.spread[source];
    if (dealt) return this.taskRows([dealt]);
    return Float64Array.from(this.inputs[source], ({ slices }) =>
      sum(slices.map(({ block }) => block.rows ?? 0)),
    );
  }
}
