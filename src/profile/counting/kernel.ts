// The memory in which kernel.wat works.
import { createKernel } from '../../data/memory/wasm-kernel.js';
import { WASM_BASE64 } from './kernel-wasm.js';

/** Rows are handled in runs this long, so that their scratch arrays stay in the nearest caches. */
export const RUN_ROWS = 4096;
/** Loops that take 16 or 32 bytes at a time overrun their arrays. */
const SLACK_BYTES = 32;

/** kernel.wat says what each does. */
interface CountingLoops {
  mixWords(hashes: number, words: number, width: number, nulls: number, rows: number): void;
  mixBytes(
    hashes: number,
    entries: number,
    offsets: number,
    bytes: number,
    nulls: number,
    rows: number,
  ): void;
  addToPartitions(
    hashes: number,
    weights: number,
    totals: number,
    partitions: number,
    rows: number,
  ): number;
  pickHeavy(
    picks: number,
    hashes: number,
    weights: number,
    cells: number,
    threshold: number,
    rows: number,
  ): number;
  pickSampled(picks: number, hashes: number, weights: number, most: number, rows: number): number;
  foldRepeats(
    picks: number,
    hashes: number,
    weights: number,
    offsets: number,
    bytes: number,
    recent: number,
    count: number,
  ): number;
  combineCells(cells: number, indices: number, size: number, rows: number): void;
  countCells(counts: number, cells: number, rows: number): void;
  drainCells(counts: number, cells: number, weights: number, from: number, to: number): number;
  splitCells(cells: number, indices: number, size: number, rows: number): void;
}

export class CountingKernel {
  /** Their pointers are the `byteOffset` of arrays from this kernel. */
  readonly loops: CountingLoops;
  private readonly buffer: ArrayBufferLike;
  private used = 0;

  /** Pages that are never touched cost nothing. */
  constructor(bytes: number) {
    const { exports, memory } = createKernel<CountingLoops>(WASM_BASE64, bytes);
    this.loops = exports;
    this.buffer = memory.buffer;
  }

  bytes(length: number): Uint8Array {
    return new Uint8Array(this.buffer, this.reserve(length), length);
  }

  words(length: number): Int32Array {
    return new Int32Array(this.buffer, this.reserve(4 * length), length);
  }

  /** Hands out its memory again from the start, holding whatever was left in it. */
  rewound(): this {
    this.used = 0;
    return this;
  }

  private reserve(bytes: number): number {
    const start = this.used;
    this.used += Math.ceil(bytes / SLACK_BYTES + 1) * SLACK_BYTES;
    return start;
  }
}
