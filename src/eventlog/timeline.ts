import type { TimelineTask } from '../contract/log-report.js';
import type { Failure } from './failures.js';
import type { StageRecord } from './stage-record.js';

const SLOWEST = 50;
const FAILED = 50;
const OTHERS = 300;

/** The slowest tasks, the failed ones, and an even pick of the rest, each in the first free lane. */
export function drawTimeline(stage: StageRecord, failures: readonly Failure[]): TimelineTask[] {
  const { ms, launch, index, recordsRead } = stage.done;
  const rows = Uint32Array.from(ms.keys());
  const step = Math.ceil(rows.length / OTHERS);
  const picked = new Set(rows.filter((row) => row % step === 0));
  if (step > 1)
    for (const row of rows.sort((a, b) => ms[b]! - ms[a]!).subarray(0, SLOWEST)) picked.add(row);

  const tasks = [
    ...[...picked].map((row) => ({
      index: index[row]!,
      launch: launch[row]!,
      ms: ms[row]!,
      recordsRead: recordsRead[row]!,
      failed: false,
    })),
    ...failures.slice(0, FAILED).map(({ task, kind }) => ({ ...task, failed: kind !== 'running' })),
  ].sort((a, b) => a.launch - b.launch);

  const start = launch.reduce((a, b) => Math.min(a, b), tasks[0]?.launch ?? 0);
  const freeAt: number[] = [];
  return tasks.map(({ index, launch, ms, recordsRead, failed }) => {
    const free = freeAt.findIndex((time) => time <= launch);
    const lane = free < 0 ? freeAt.length : free;
    freeAt[lane] = launch + ms;
    return { index, lane, startMs: launch - start, ms, recordsRead, failed };
  });
}
