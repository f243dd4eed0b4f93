import { totalmem } from 'node:os';
import { GIB, MIB } from '../../spark/settings.js';

const SHARE_OF_MACHINE = 1 / 4;
/** The rest is for the threads' buffers, with a margin for the garbage that growing them leaves. */
const ARENA_SHARE = 0.4;
const THREADS_SHARE = 0.5;
/** A join holds two sorts, one key's matches, and its batches. */
const SORTS_PER_THREAD = 4;

/** How many sorted runs are merged at once. */
export const MERGE_WIDTH = 64;

export interface Budget {
  /** For shuffle blocks and broadcast tables; shared by all threads. */
  readonly arenaBytes: number;
  /** For one sort, one key's matches, or one table of partial aggregates. */
  readonly sortBytes: number;
  /** What a map task gathers before it writes blocks. */
  readonly chunkBytes: number;
  /** Rows pass between operators in batches of at most this many rows and bytes. */
  readonly batchRows: number;
  readonly batchBytes: number;
}

const clamp = (value: number, least: number, most: number): number =>
  Math.floor(Math.min(most, Math.max(least, value)));

function machineBytes(): number {
  // In a container this is its limit; elsewhere it is 0, undefined or absurdly large.
  return Math.min(totalmem(), process.constrainedMemory() || Infinity);
}

export function divideMemory(memoryBytes: number | null, threads: number): Budget {
  const totalBytes = memoryBytes ?? machineBytes() * SHARE_OF_MACHINE;
  const sortBytes = clamp((totalBytes * THREADS_SHARE) / threads / SORTS_PER_THREAD, 256, GIB);
  return {
    arenaBytes: Math.min(totalBytes, machineBytes()) * ARENA_SHARE,
    sortBytes,
    chunkBytes: clamp(sortBytes / 4, 256, 32 * MIB),
    batchRows: clamp(sortBytes / 256, 3, 8192),
    batchBytes: clamp(sortBytes / MERGE_WIDTH, 256, 8 * MIB),
  };
}

/** How many rows of this width make a batch. */
export function rowsPerBatch({ batchRows, batchBytes }: Budget, rowBytes: number): number {
  return clamp(batchBytes / rowBytes, 1, batchRows);
}
