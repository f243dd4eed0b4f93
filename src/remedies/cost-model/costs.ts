// What Spark's tasks take on one core, in nanoseconds. test/tools/fit-costs.ts fits these to task
// times measured on Spark; docs/fidelity.md gives their error.
import type { Operation } from '../../contract/terms.js';
import {
  ordinaryRowBytes,
  type RowCounts,
  type ScaledProfile,
} from '../../diagnose/scaled-profile.js';
import type { SideName } from '../../spark/shuffle.js';

export const COSTS = {
  task: 1.5e6,
  stage: 16e6,
  /** A map task's file handling for each partition that it may write. */
  block: 21e3,
  scanRow: 60,
  scanByte: 0.96,
  shuffleWriteRow: 36,
  shuffleWriteByte: 6.3,
  /** Fetching a row after the shuffle, and then what each operation does with it. */
  reduceByte: 1.6,
  groupRow: 180,
  joinRow: 210,
  windowRow: 350,
  writeRow: 120,
  outputRow: 20,
  outputByte: 0.4,
  /** Collecting a row, building the table on one core, and sending it to the executors. */
  broadcastRow: 480,
  broadcastByte: 4.8,
  probeRow: 25,
  combineRow: 29,
  /** Choosing a salt, a range or a table entry. */
  routeRow: 110,
  /** Finding a row's slice of a window, and each step of its binary search. */
  sliceRow: 370,
  sliceStep: 35,
};

// The measured jobs write no files and do not spill, so these two are assumed.
export const OUTPUT_FILE_NS = 10e6;
const SPILL_FACTOR = 1.5;

export const scanNs = (rowBytes: number): number => COSTS.scanRow + COSTS.scanByte * rowBytes;
export const shuffleWriteNs = (rowBytes: number): number =>
  COSTS.shuffleWriteRow + COSTS.shuffleWriteByte * rowBytes;
export const outputNs = (rowBytes: number): number => COSTS.outputRow + COSTS.outputByte * rowBytes;
export const broadcastNs = (rowBytes: number): number =>
  COSTS.broadcastRow + COSTS.broadcastByte * rowBytes;

/** A user's function is unseen, so `apply` is priced as a window, which also sorts and walks a key. */
const ROW_COSTS = {
  group: 'groupRow',
  aggregate: 'groupRow',
  join: 'joinRow',
  window: 'windowRow',
  apply: 'windowRow',
  write: 'writeRow',
} as const satisfies Record<Operation, keyof typeof COSTS>;

export function reduceNs(operation: Operation, rowBytes: number): number {
  return COSTS[ROW_COSTS[operation]] + COSTS.reduceByte * rowBytes;
}

export interface PredictedTask {
  readonly rows: RowCounts;
  readonly ns: number;
  /** What it sorts or groups, uncompressed. */
  readonly bytes: number;
}

export type RowBytes = Readonly<Record<SideName, number>>;

export function meanRowBytes({ left, right }: ScaledProfile): RowBytes {
  return { left: left.profile.width.rowBytes, right: right?.profile.width.rowBytes ?? 0 };
}

export function backgroundRowBytes({ left, right }: ScaledProfile): RowBytes {
  return {
    left: ordinaryRowBytes(left.profile),
    right: right ? ordinaryRowBytes(right.profile) : 0,
  };
}

/** The time these rows take in one task after the shuffle. */
export function workNs(operation: Operation, rows: RowCounts, bytes: RowBytes): number {
  return (
    rows.left * reduceNs(operation, bytes.left) +
    rows.right * reduceNs(operation, bytes.right) +
    rows.output * outputNs(bytes.left + bytes.right)
  );
}

export function heldBytes(rows: RowCounts, bytes: RowBytes): number {
  return rows.left * bytes.left + rows.right * bytes.right;
}

export function spillFactor(taskBytes: number, { settings }: ScaledProfile): number {
  return taskBytes > settings.taskMemoryBytes ? SPILL_FACTOR : 1;
}
