import type { Progress } from '../../contract/options.js';
import type { Channel } from '../../pool/serve.js';
import type { Plan } from '../../remedies/plan.js';
import { asWritten, type QueryWork } from '../query-work.js';
import type { Proof } from '../results/proof.js';
import { resultShape } from '../results/shape.js';
import { Sink, type Goal } from '../results/sink.js';
import { Workspace, type WorkspaceOptions } from '../storage/workspace.js';
import * as dedupe from './dedupe.js';
import * as joins from './joins.js';
import * as mapSide from './map-side.js';
import * as reduceSide from './reduce-side.js';
import type {
  MapInputs,
  RunnerFactory,
  SaltDraw,
  SpreadInputs,
  Stages,
  TaskContext,
} from './stage.js';

const RUNNERS: { [Type in keyof Stages]: RunnerFactory<Type> } = {
  ...dedupe,
  ...mapSide,
  ...reduceSide,
  ...joins.stages,
};

/** Progress waits for company this long, unless the task that starts is large enough to watch. */
const PROGRESS_MS = 30;
const WATCHED_ROWS = 100_000;

interface Setup extends WorkspaceOptions {
  readonly ansi: boolean;
  /** The inputs of the plans; a plan names its own by their place here. */
  readonly inputs: readonly MapInputs[];
}

interface RunCall {
  readonly plan: Plan;
  readonly query: QueryWork | null;
  readonly inputs: number;
  readonly goal: Goal;
}

interface StageCall<Type extends keyof Stages = keyof Stages> {
  readonly type: Type;
  readonly input: Stages[Type]['input'];
  readonly branch: number;
  readonly spread: SpreadInputs;
  /** The rows of each task, as far as they are known beforehand. */
  readonly taskRows: Float64Array;
  /** Shared: the next task that no thread has taken. Workers take tasks without a message. */
  readonly next: Int32Array;
  readonly reportsProgress: boolean;
}

interface TaskResult {
  readonly task: number;
  readonly ms: number;
  readonly rows: number;
  readonly output: unknown;
}

/** What one thread has to tell of one run. */
interface ThreadReport {
  readonly resultRows: number;
  readonly proof: Proof | null;
  readonly spilledBytes: number;
  readonly notes: readonly string[];
  readonly saltDraws: readonly SaltDraw[];
}

let job: Setup & { readonly workspace: Workspace };
let run: Omit<TaskContext, 'branch' | 'spread'>;

function setUp(setup: Setup): void {
  job = { ...setup, workspace: new Workspace(setup) };
}

function startRun({ plan, query, inputs, goal }: RunCall): void {
  const { workspace, ansi } = job;
  const shuffle = asWritten(plan.shuffle, query);
  const sink = new Sink(workspace, shuffle, resultShape(shuffle, ansi), goal);
  run = {
    workspace,
    plan,
    query,
    ansi,
    inputs: job.inputs[inputs]!,
    sink,
    notes: new Set(),
    saltDraws: [],
  };
}

async function runTasks<Type extends keyof Stages>(
  call: StageCall<Type>,
  channel: Channel,
): Promise<TaskResult[]> {
  const { taskRows, next, reportsProgress } = call;
  const runTask = RUNNERS[call.type](
    { ...run, branch: run.plan.branches[call.branch]!, spread: call.spread },
    call.input,
  );
  const results: TaskResult[] = [];
  const events: Progress[] = [];
  let reportedAt = 0;
  for (let task; (task = Atomics.add(next, 0, 1)) < taskRows.length;) {
    if (reportsProgress) {
      events.push({ kind: 'task-start', task, rows: taskRows[task]! });
      if (taskRows[task]! >= WATCHED_ROWS || performance.now() - reportedAt >= PROGRESS_MS) {
        channel.emit(events.splice(0));
        reportedAt = performance.now();
      }
    }
    const start = performance.now();
    const { rows, output } = await runTask(task);
    const ms = performance.now() - start;
    results.push({ task, ms, rows, output });
    if (reportsProgress) events.push({ kind: 'task-end', task, ms });
  }
  if (events.length > 0) channel.emit(events);
  return results;
}

async function endRun(): Promise<ThreadReport> {
  const { workspace, sink, notes, saltDraws } = run;
  const { spilledBytes } = workspace;
  workspace.endRun();
  const proof = await sink.finish();
  return { resultRows: sink.rows, proof, spilledBytes, notes: [...notes], saltDraws };
}

export const handlers = { setUp, startRun, runTasks, endRun };
