import { decodeRuns, type RunState } from './kernels.js';

/**
 * Parquet's RLE / bit-packing hybrid, which holds levels and dictionary indices. A run starts with
 * a varint: 2n means one value repeated n times, and 2n + 1 means 8n values packed low bit first.
 * At width 2, the bytes 06 01 03 e4 00 are 1 1 1, then 0 1 2 3 0 0 0 0.
 */
export class HybridDecoder {
  private readonly state: RunState = { bit: 0, left: 0, value: 0 };

  constructor(
    private readonly bytes: Uint8Array,
    private readonly width: number,
  ) {
    if (width > 32) throw new Error(`its values claim to be ${width} bits wide`);
  }

  /** Passes over the next `count` values if they all lie in the current run, and it repeats `value`. */
  skipRepeats(value: number, count: number): boolean {
    if (this.state.value !== value || this.state.left < count) return false;
    this.state.left -= count;
    return true;
  }

  /** The next values, which must be below `limit`. Copy them before anything else is decoded. */
  next(count: number, limit: number): Int32Array {
    return decodeRuns(this.bytes, this.width, this.state, count, limit);
  }
}
