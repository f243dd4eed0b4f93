/**
 * Fills `output` exactly with the decompressed `input`. It throws when the input is damaged or
 * decompresses to any other length.
 */
export type Decompress = (input: Uint8Array, output: Uint8Array) => void;

export function requireLength(actual: number, expected: number): void {
  if (actual !== expected) throw new Error(`it decompresses to ${actual} bytes, not ${expected}`);
}

export interface DecodeProgress {
  readonly read: number;
  readonly written: number;
}

/** Decompresses one block piece by piece, so that neither side of it need be in memory whole. */
export interface Inflater {
  /**
   * Goes as far as it can. Given `STEP_BYTES` of input (or all that is left) and of room, it makes
   * no progress only on a block that is damaged, cut short or cannot be decompressed in pieces.
   */
  step(input: Uint8Array, output: Uint8Array): DecodeProgress;
  /** It must not be used afterwards. */
  close(): void;
}

/** Small enough to stay in the processor's cache, and twice Snappy's longest usual element. */
export const STEP_BYTES = 128 * 1024;

export interface Codec {
  readonly decompress: Decompress;
  readonly inflater?: () => Inflater;
}
