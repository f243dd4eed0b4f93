// The fields we read of Spark's events (JsonProtocol.scala, SQLListener.scala).

export type Properties = Readonly<Record<string, unknown>>;

/** SQL metrics are written as strings, and Spark's own as numbers. */
export interface Accumulable {
  readonly ID: number;
  readonly Name?: string;
  readonly Update?: unknown;
  readonly Value?: unknown;
}

export interface TaskInfo {
  readonly 'Task ID': number;
  readonly Index: number;
  readonly 'Launch Time': number;
  readonly 'Finish Time': number;
  readonly 'Executor ID'?: string;
  readonly Host?: string;
  readonly Accumulables?: readonly Accumulable[];
}

type Counts = Readonly<Record<string, number | undefined>>;

interface TaskMetrics {
  readonly 'Executor CPU Time'?: number;
  readonly 'JVM GC Time'?: number;
  readonly 'Disk Bytes Spilled'?: number;
  readonly 'Shuffle Read Metrics'?: Counts;
  readonly 'Shuffle Write Metrics'?: Counts;
  readonly 'Input Metrics'?: Counts;
  readonly 'Output Metrics'?: Counts;
}

export interface EndReason {
  readonly Reason: string;
  readonly 'Class Name'?: string;
  readonly Description?: string;
  readonly 'Full Stack Trace'?: string;
  readonly 'Loss Reason'?: string;
}

export interface TaskEvent {
  readonly 'Stage ID': number;
  readonly 'Stage Attempt ID'?: number;
  readonly 'Task Info': TaskInfo;
  readonly 'Task End Reason'?: EndReason;
  readonly 'Task Metrics'?: TaskMetrics;
}

export interface StageInfo {
  readonly 'Stage ID': number;
  readonly 'Stage Attempt ID'?: number;
  readonly 'Stage Name'?: string;
  readonly 'Number of Tasks'?: number;
  readonly 'Failure Reason'?: string;
  readonly Accumulables?: readonly Accumulable[];
}

export interface StageEvent {
  readonly 'Stage Info': StageInfo;
  readonly Properties?: Properties;
}

export interface PlanNode {
  readonly nodeName: string;
  readonly simpleString: string;
  readonly children: readonly PlanNode[];
  readonly metadata?: Readonly<Record<string, string | undefined>>;
  readonly metrics?: readonly { readonly name: string; readonly accumulatorId: number }[];
}

interface SqlEvent {
  readonly executionId: number;
  readonly sparkPlanInfo: PlanNode;
  readonly modifiedConfigs?: Properties;
}

export interface Events {
  SparkListenerLogStart: { readonly 'Spark Version'?: string };
  SparkListenerApplicationStart: {
    readonly 'App Name'?: string;
    readonly 'App ID'?: string;
    readonly Timestamp?: number;
  };
  SparkListenerApplicationEnd: { readonly Timestamp?: number };
  SparkListenerEnvironmentUpdate: { readonly 'Spark Properties'?: Properties };
  SparkListenerStageSubmitted: StageEvent;
  SparkListenerStageCompleted: StageEvent;
  SparkListenerTaskStart: TaskEvent;
  SparkListenerTaskEnd: TaskEvent;
  SparkListenerSQLExecutionStart: SqlEvent;
  SparkListenerSQLAdaptiveExecutionUpdate: SqlEvent;
  SparkListenerSQLExecutionEnd: { readonly executionId: number };
  SparkListenerDriverAccumUpdates: {
    readonly executionId: number;
    readonly accumUpdates: readonly (readonly [id: number, value: number])[];
  };
}

/** By the event's name without its package. */
export type EventHandlers = { readonly [Name in keyof Events]: (event: Events[Name]) => void };
