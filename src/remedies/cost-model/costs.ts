// What a row costs one core, in nanoseconds. The ranking depends on the ratios between these, which
// `npm run bench -- advice advice-spark` checks; no prediction is shown as a time.
import type { ScaledProfile, RowCounts } from '../../diagnose/scaled-profile.js';
import type { SideName } from '../../spark/shuffle.js';

export const TASK_NS = 5e6;
export const STAGE_NS = 30e6;
/** A map task's file handling for each partition it may write. */
export const BLOCK_NS = 20e3;
export const OUTPUT_FILE_NS = 10e6;
export const PROBE_NS = 60;
export const COMBINE_NS = 40;
/** Choosing a salt, a range or a table entry. */
export const ROUTE_NS = 30;
const SPILL_FACTOR = 1.5;

export const scanNs = (rowBytes: number): number => 25 + 0.8 * rowBytes;
export const shuffleWriteNs = (rowBytes: number): number => 80 + 1.5 * rowBytes;
/** Fetching, sorting and walking a row after the shuffle. */
export const reduceNs = (rowBytes: number): number => 250 + 2 * rowBytes;
export const outputNs = (rowBytes: number): number => 20 + 0.4 * rowBytes;
/** Collecting a row, building the table on one core, and sending it to the executors. */
export const broadcastNs = (rowBytes: number): number => 300 + 4 * rowBytes;

export type RowBytes = Readonly<Record<SideName, number>>;

export function meanRowBytes({ left, right }: ScaledProfile): RowBytes {
  return { left: left.profile.width.rowBytes, right: right?.profile.width.rowBytes ?? 0 };
}

/** The time these rows take in one task after the shuffle. */
export function workNs(rows: RowCounts, bytes: RowBytes): number {
  return (
    rows.left * reduceNs(bytes.left) +
    rows.right * reduceNs(bytes.right) +
    rows.output * outputNs(bytes.left + bytes.right)
  );
}

export function spillFactor(taskBytes: number, { settings }: ScaledProfile): number {
  return taskBytes > settings.taskMemoryBytes ? SPILL_FACTOR : 1;
}
