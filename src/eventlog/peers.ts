import { MIB } from '../spark/settings.js';
import { toSpread } from '../spark/statistics.js';
import { bytesText, counted } from '../words.js';
import type { StageRecord, TaskRecord } from './stage-record.js';

const records = (value: number): string => counted(value, 'record');

/** `least` is the excess over the median below which an amount explains nothing. */
const AMOUNTS = [
  { field: 'recordsRead', verb: 'read', text: records, least: 100 },
  { field: 'bytesRead', verb: 'read', text: bytesText, least: MIB },
  { field: 'rowsProduced', verb: 'produced', text: records, least: 100 },
  { field: 'recordsWritten', verb: 'wrote', text: records, least: 100 },
  { field: 'bytesWritten', verb: 'wrote', text: bytesText, least: MIB },
] as const;

export const medianValue = (values: readonly number[]): number => toSpread(values).median;

/** A stage's finished tasks, as what one task is compared with. */
export class Peers {
  private readonly medians = new Map<string, number>();

  constructor(readonly stage: StageRecord) {}

  median(field: Exclude<keyof TaskRecord, 'executor' | 'host'>): number {
    if (!this.medians.has(field)) this.medians.set(field, medianValue(this.stage.done[field]));
    return this.medians.get(field)!;
  }

  /** The times of the other tasks that pass a test. */
  taskTimes(task: TaskRecord, test: (row: number) => boolean): number[] {
    const { ms, index } = this.stage.done;
    return ms.filter((_, row) => index[row] !== task.index && test(row));
  }

  /** The amounts of which the task had at least `factor` times the median. */
  excesses(task: TaskRecord, factor = 2): (typeof AMOUNTS)[number][] {
    return AMOUNTS.filter(({ field, least }) => {
      const median = this.median(field);
      return task[field] >= factor * median && task[field] - median >= least;
    });
  }
}
