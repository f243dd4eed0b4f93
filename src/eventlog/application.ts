// Follows an application through its events. A stage is handed on as soon as it is over, and a
// plan is dropped when its query ends, so memory follows what is running and not the log's length.
import type { LogReport } from '../contract/log-report.js';
import { DEFAULT_CLUSTER, type Cluster } from '../spark/cluster.js';
import type { EventHandlers, StageEvent, StageInfo, TaskEvent } from './events.js';
import { keptSettings, type LoggedSettings } from './logged-settings.js';
import { linkStage, type Execution } from './stage-link.js';
import { StageRecord } from './stage-record.js';

const asText = (value: unknown): string | null => (typeof value === 'string' ? value : null);

export class Application {
  hasEnded = false;
  private id: string | null = null;
  private name: string | null = null;
  private spark: string | null = null;
  private startedAt: number | null = null;
  private now = 0;
  private settings: LoggedSettings = {};
  private readonly executions = new Map<number, Execution & { settings: LoggedSettings }>();
  private readonly open = new Map<string, StageRecord>();
  private readonly closed = new Set<string>();

  constructor(private readonly onStage: (stage: StageRecord, cluster: Cluster) => void) {}

  readonly handlers: EventHandlers = {
    SparkListenerLogStart: (event) => (this.spark = asText(event['Spark Version'])),
    SparkListenerApplicationStart: (event) => {
      this.id = asText(event['App ID']);
      this.name = asText(event['App Name']);
      this.startedAt = Number(event.Timestamp) || null;
    },
    SparkListenerApplicationEnd: (event) => {
      this.hasEnded = true;
      this.tick(event.Timestamp);
    },
    SparkListenerEnvironmentUpdate: (event) =>
      (this.settings = keptSettings(event['Spark Properties'])),
    SparkListenerStageSubmitted: (event) => this.submitStage(event),
    SparkListenerStageCompleted: (event) => this.completeStage(event['Stage Info']),
    SparkListenerTaskStart: (event) => {
      const info = event['Task Info'];
      this.tick(info['Launch Time']);
      this.findStageRecord(event)?.running.set(info['Task ID'], info);
    },
    SparkListenerTaskEnd: (event) => {
      this.tick(event['Task Info']['Finish Time']);
      this.findStageRecord(event)?.endTask(event);
    },
    SparkListenerSQLExecutionStart: ({ executionId, sparkPlanInfo: plan, modifiedConfigs }) =>
      this.executions.set(executionId, {
        plan,
        totals: new Map(),
        settings: keptSettings(modifiedConfigs),
      }),
    SparkListenerSQLAdaptiveExecutionUpdate: ({ executionId, sparkPlanInfo }) => {
      const execution = this.executions.get(executionId);
      if (execution) execution.plan = sparkPlanInfo;
    },
    SparkListenerDriverAccumUpdates: ({ executionId, accumUpdates }) => {
      for (const [id, value] of accumUpdates)
        this.executions.get(executionId)?.totals.set(id, Number(value) || 0);
    },
    SparkListenerSQLExecutionEnd: ({ executionId }) => {
      const stages = [...this.open.values()].filter((stage) => stage.execution === executionId);
      for (const stage of stages) this.link(stage);
      this.executions.delete(executionId);
      for (const stage of stages) this.closeIfOver(stage);
    },
  };

  /** Hands on the stages that are still open. */
  finish(): LogReport['application'] {
    for (const stage of this.open.values()) {
      this.link(stage);
      this.close(stage);
    }
    const { id, name, spark, startedAt, now } = this;
    return { id, name, spark, wallMs: startedAt === null ? null : Math.max(0, now - startedAt) };
  }

  private tick(time: number | undefined): void {
    if (typeof time === 'number' && time > this.now) this.now = time;
  }

  /** Null once it is closed: a late event is of an attempt that lost a race. */
  private findStageRecord(event: TaskEvent | StageInfo): StageRecord | null {
    const { 'Stage ID': id, 'Stage Attempt ID': attempt = 0 } = event;
    if (!Number.isInteger(id) || !Number.isInteger(attempt)) throw new TypeError('No stage id.');
    const key = `${id}.${attempt}`;
    if (!this.open.has(key) && !this.closed.has(key))
      this.open.set(key, new StageRecord(id, attempt));
    return this.open.get(key) ?? null;
  }

  private describe(info: StageInfo): StageRecord | null {
    const stage = this.findStageRecord(info);
    if (!stage) return null;
    stage.name = asText(info['Stage Name']) ?? stage.name;
    stage.plannedTasks = Number(info['Number of Tasks']) || stage.plannedTasks;
    return stage;
  }

  private submitStage({ 'Stage Info': info, Properties: properties }: StageEvent): void {
    const stage = this.describe(info);
    if (!stage) return;
    const execution = Number(properties?.['spark.sql.execution.id'] ?? NaN);
    stage.execution = Number.isInteger(execution) ? execution : null;
    stage.settings = keptSettings(properties);
  }

  private completeStage(info: StageInfo): void {
    const stage = this.describe(info);
    if (!stage) return;
    stage.status = info['Failure Reason'] ? 'failed' : 'complete';
    stage.noteMetrics(info.Accumulables);
    this.link(stage);
    const totals = this.executions.get(stage.execution ?? -1)?.totals;
    for (const { ID, Name, Value } of info.Accumulables ?? []) {
      if (Name === 'shuffle records written') totals?.set(ID, Number(Value) || 0);
    }
    this.closeIfOver(stage);
  }

  private link(stage: StageRecord): void {
    for (const id of stage.execution === null ? this.executions.keys() : [stage.execution]) {
      const execution = this.executions.get(id);
      if (stage.link || !execution) return;
      try {
        stage.link = linkStage(execution, stage.peaks);
      } catch {
        // A plan of a shape that we do not know leaves the stage without keys, not without times.
      }
      if (!stage.link) continue;
      stage.execution = id;
      stage.settings = { ...execution.settings, ...stage.settings };
    }
  }

  /** A failed stage still hears from its tasks, and a subquery's plan is logged only at the end. */
  private closeIfOver(stage: StageRecord): void {
    const awaitsPlan = !stage.link && this.executions.has(stage.execution ?? -1);
    if (stage.status === 'complete' && !awaitsPlan) this.close(stage);
  }

  private close(stage: StageRecord): void {
    const key = `${stage.id}.${stage.attempt}`;
    this.open.delete(key);
    this.closed.add(key);
    stage.stopClock(this.now);
    if (stage.rowByTask.size + stage.unsuccessful.size === 0) return;
    const [, major, minor] = /^(\d+)\.(\d+)/.exec(this.spark ?? '') ?? [];
    this.onStage(stage, {
      ...DEFAULT_CLUSTER,
      ...(major && { version: { major: Number(major), minor: Number(minor) } }),
      conf: { ...this.settings, ...stage.settings },
    });
  }
}
