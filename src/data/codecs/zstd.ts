// Zstandard, for any number of frames in a row.
import { requireLength, type Inflater, type DecodeProgress } from './decompress.js';
import { openZstdStream } from './libzstd.js';
import { readFrame, type Transfer } from './zstd-frame.js';

export class ZstdInflater implements Inflater {
  private readonly stream = openZstdStream();
  private frame: Generator<Transfer, void, void> | null = null;
  private transfer: Transfer = { isInput: true, bytes: new Uint8Array(0) };
  private moved = 0;

  /** Whether the last step ended exactly at the end of a frame. */
  get isFinished(): boolean {
    return this.frame === null;
  }

  step(input: Uint8Array, output: Uint8Array): DecodeProgress {
    let [read, written] = [0, 0];
    for (;;) {
      const { isInput, bytes } = this.transfer;
      const available = isInput ? input.length - read : output.length - written;
      const count = Math.min(bytes.length - this.moved, available);
      if (isInput) bytes.set(input.subarray(read, (read += count)), this.moved);
      else {
        output.set(bytes.subarray(this.moved, this.moved + count), written);
        written += count;
      }
      this.moved += count;
      const isBetweenFrames = this.frame === null && read === input.length;
      if (this.moved < bytes.length || isBetweenFrames) return { read, written };
      const next = (this.frame ??= readFrame(this.stream)).next();
      if (next.done) this.frame = null;
      else [this.transfer, this.moved] = [next.value, 0];
    }
  }

  close(): void {
    this.stream.close(this.isFinished);
  }
}

/** A `Decompress`. */
export function decompressZstd(input: Uint8Array, output: Uint8Array): void {
  const inflater = new ZstdInflater();
  try {
    const { written } = inflater.step(input, output);
    if (!inflater.isFinished) throw new Error('the zstd frame is cut short or too long');
    requireLength(written, output.length);
  } finally {
    inflater.close();
  }
}
