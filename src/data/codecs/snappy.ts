import { Scratch } from '../memory/scratch.js';
import { createKernel, type Kernel } from '../memory/wasm-kernel.js';
import { requireLength, type Inflater, type DecodeProgress } from './decompress.js';
import { WASM_BASE64 } from './snappy-wasm.js';

/** Room for the kernel's overruns. */
const SLACK_BYTES = 64;
/** Google's encoder and its ports look no further back. The format itself allows any distance. */
const HISTORY_BYTES = 65_536;
/** A larger block gets an instance of its own. */
const SHARED_MEMORY_BYTES = 16 * 2 ** 20;
const NO_HISTORY = new Uint8Array(0);

interface Loop {
  decode(
    from: number,
    to: number,
    history: number,
    out: number,
    outEnd: number,
  ): [from: number, out: number];
}

let shared: Kernel<Loop> | undefined;

function kernelWith(bytes: number): Kernel<Loop> {
  if (bytes > SHARED_MEMORY_BYTES) return createKernel(WASM_BASE64, bytes);
  return (shared ??= createKernel(WASM_BASE64, SHARED_MEMORY_BYTES));
}

/** Decodes the elements that fit. The kernel's memory holds history, output and input in a row. */
function decode(history: Uint8Array, input: Uint8Array, output: Uint8Array): DecodeProgress {
  const outEnd = history.length + output.length;
  const inStart = outEnd + SLACK_BYTES;
  const { exports: kernel, memory } = kernelWith(inStart + input.length + SLACK_BYTES);
  memory.set(history);
  memory.set(input, inStart);
  const [inAt, outAt] = kernel.decode(inStart, inStart + input.length, 0, history.length, outEnd);
  output.set(memory.subarray(history.length, outAt));
  return { read: (inAt >>> 0) - inStart, written: outAt - history.length };
}

function prefixBytes(input: Uint8Array): number {
  const last = input.subarray(0, 5).findIndex((byte) => byte < 0x80);
  if (last < 0) throw new Error('the Snappy block states no length');
  return last + 1;
}

/** The decompressed length that a raw Snappy block states in its first bytes. */
export function snappyLength(input: Uint8Array): number {
  return input
    .subarray(0, prefixBytes(input))
    .reduceRight((sum, byte) => sum * 128 + (byte & 0x7f), 0);
}

/** A `Decompress` for one raw Snappy block, without framing. */
export function decompressSnappy(input: Uint8Array, output: Uint8Array): void {
  requireLength(snappyLength(input), output.length);
  const elements = input.subarray(prefixBytes(input));
  const { read, written } = decode(NO_HISTORY, elements, output);
  if (read !== elements.length) throw new Error('the Snappy block is invalid');
  requireLength(written, output.length);
}

export function snappyInflater(): Inflater {
  const scratch = new Scratch();
  const history = scratch.bytes(HISTORY_BYTES);
  let kept = -1;
  return {
    step(input, output) {
      if (kept < 0) {
        kept = 0;
        return { read: prefixBytes(input), written: 0 };
      }
      const progress = decode(history.subarray(HISTORY_BYTES - kept), input, output);
      const fresh = Math.min(progress.written, HISTORY_BYTES);
      history.copyWithin(0, fresh);
      history.set(
        output.subarray(progress.written - fresh, progress.written),
        HISTORY_BYTES - fresh,
      );
      kept = Math.min(HISTORY_BYTES, kept + fresh);
      return progress;
    },
    close: () => scratch.release(),
  };
}
