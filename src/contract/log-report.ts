// The JSON of `skewdoc log`. Fields may be added, never changed.
import type { JoinType, Operation, Severity, Spread } from './terms.js';

/** Why the slowest task was slow: more data, garbage collection, costlier rows, or its machine. */
export type Cause = 'data' | 'gc' | 'compute' | 'straggler';

export interface LoggedTask {
  /** Its index in the stage; after adaptive execution that is not a hash partition. */
  readonly index: number;
  readonly executor: string;
  readonly host: string;
  readonly ms: number;
  /** From the shuffle and from files. */
  readonly recordsRead: number;
  readonly bytesRead: number;
  /** To the shuffle and to files. */
  readonly recordsWritten: number;
  readonly bytesWritten: number;
  /** The most rows that one operator of the task gave out, such as a join. */
  readonly rowsProduced: number;
  /** To disk. */
  readonly spillBytes: number;
  readonly gcMs: number;
  readonly cpuMs: number;
}

/** A task with attempts that failed, or that was still running when the log ended. */
export interface FailedTask extends LoggedTask {
  readonly attempts: number;
  /** Spark's kind of failure and the exception's class; never its message, which may hold data. */
  readonly reason: string;
  readonly outOfMemory: boolean;
  /** It had read far more than the median task, or ran out of memory where the others did not. */
  readonly skewed: boolean;
  /** A later attempt succeeded. */
  readonly recovered: boolean;
}

export interface TimelineTask {
  readonly index: number;
  /** The row to draw it in; tasks of one lane do not overlap. */
  readonly lane: number;
  /** Since the stage's first task started. */
  readonly startMs: number;
  readonly ms: number;
  readonly recordsRead: number;
  readonly failed: boolean;
}

export interface LoggedSource {
  /** Free of credentials and URL signatures. */
  readonly paths: readonly string[];
  readonly format: string;
  /** The catalog's name for it, if it has one. */
  readonly table?: string;
  /** False when Spark shortened the list of paths. */
  readonly complete: boolean;
}

/** One shuffle that a stage reads. */
export interface LoggedShuffle {
  readonly partitioning: 'hash' | 'range' | 'round-robin' | 'single' | 'other';
  /** Column names, or Spark's text for an expression. */
  readonly keys: readonly string[];
  readonly partitions: number | null;
  /** The tables that its rows come from. */
  readonly sources: readonly LoggedSource[];
}

export interface LoggedAqe {
  /** Whether adaptive execution split a skewed partition of this stage. */
  readonly split: boolean;
  readonly skewedPartitions?: number;
  readonly splits?: number;
  /** What it did, or why it did not split, as far as the log shows. */
  readonly reason: string;
}

export interface LoggedStage {
  readonly id: number;
  readonly attempt: number;
  readonly name: string;
  readonly status: 'complete' | 'failed' | 'running';
  /** The SQL execution, as numbered in the Spark UI. */
  readonly execution: number | null;
  /** Tasks that succeeded. The spreads count one successful attempt of each. */
  readonly tasks: number;
  readonly severity: Severity;
  /** Null when the severity is `none`. */
  readonly cause: Cause | null;
  /** The slowest task's time over the median's, counting a skewed task that never succeeded. */
  readonly ratio: number;
  /** Estimated: how much sooner the stage would end if its tasks were even. */
  readonly savingMs: number;
  readonly wallMs: number;
  readonly taskMs: Spread;
  readonly recordsRead: Spread;
  readonly bytesRead: Spread;
  readonly recordsWritten: Spread;
  readonly bytesWritten: Spread;
  readonly spillBytes: Spread;
  readonly gcMs: Spread;
  /** Null when no task succeeded and none was skewed. */
  readonly slowest: LoggedTask | null;
  /** At most 10, skewed ones first; `failedAttempts` counts them all. */
  readonly failedTasks: readonly FailedTask[];
  readonly failedAttempts: number;
  /** What was seen and what to do, a sentence or two each. Null when the severity is `none`. */
  readonly message: string | null;
  readonly advice: string | null;
  /** Of the shuffle it reads (for a join, the left side's). Empty when the log does not say. */
  readonly keys: readonly string[];
  readonly operation: Operation | 'sort' | 'scan' | null;
  readonly joinType: JoinType | null;
  readonly partitions: number | null;
  /** For a join, the left side first. */
  readonly shuffles: readonly LoggedShuffle[];
  /** Every table behind the stage: those it scans, and those of its shuffles. */
  readonly sources: readonly LoggedSource[];
  /** Null when the stage reads no shuffle of a SQL plan. */
  readonly aqe: LoggedAqe | null;
  /** The command that finds the hot key, quoted for a POSIX shell, and its arguments unquoted. */
  readonly next: {
    readonly command: string;
    readonly args: readonly string[];
    /** Where the command can differ from the job, or has a placeholder to fill in. */
    readonly caveats: readonly string[];
  } | null;
  /** For 20 stages, alarms first: up to 400 tasks, the slowest and an even pick of the rest. */
  readonly timeline: readonly TimelineTask[];
}

export interface LogViolation {
  readonly stage: number;
  readonly attempt: number;
  readonly actual: number;
  readonly allowed: number;
  readonly message: string;
}

export interface LogReport {
  readonly schemaVersion: 1;
  readonly command: 'log';
  readonly log: { readonly path: string; readonly files: number; readonly complete: boolean };
  readonly application: {
    readonly id: string | null;
    readonly name: string | null;
    readonly spark: string | null;
    readonly wallMs: number | null;
  };
  /** By the time that balance would save; at most 1,000, with those that raise an alarm kept first. */
  readonly stages: readonly LoggedStage[];
  /** The gate: `maxRatio` is null, and `passed` true, unless `--max-ratio` was given. */
  readonly maxRatio: number | null;
  readonly passed: boolean;
  readonly violations: readonly LogViolation[];
  /** Such as that the log is cut off. */
  readonly warnings: readonly string[];
}
