import type { LoggedStage } from '../contract/log-report.js';

export const MAX_STAGES = 1000;
const TIMELINES = 20;

const bySaving = (a: LoggedStage, b: LoggedStage): number =>
  b.savingMs - a.savingMs || a.id - b.id || a.attempt - b.attempt;

/** Keeps the stages that matter most, as a streaming job's log has them by the hundred thousand. */
export class StageRanking {
  seen = 0;
  private stages: LoggedStage[] = [];

  constructor(private readonly breaksGate: (stage: LoggedStage) => boolean) {}

  add(stage: LoggedStage): void {
    this.stages.push(stage);
    if (++this.seen % 200 === 0) this.trim();
  }

  /** By the time that balance would save. */
  ranked(): LoggedStage[] {
    this.trim();
    return this.stages.toSorted(bySaving);
  }

  private trim(): void {
    const importance = (stage: LoggedStage): number =>
      Number(this.breaksGate(stage)) +
      Number(stage.cause === 'data') +
      Number(stage.cause !== null);
    this.stages = this.stages
      .sort((a, b) => importance(b) - importance(a) || bySaving(a, b))
      .slice(0, MAX_STAGES)
      .map((stage, at) =>
        at < TIMELINES || stage.timeline.length === 0 ? stage : { ...stage, timeline: [] },
      );
  }
}
