// libzstd's ZSTD_decompressStream: Node's own where it has one (22.15 and 23.8 on), else zstddec's.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import type { Transform } from 'node:stream';
import zlib from 'node:zlib';

/** No block is larger, before or after decompression. */
export const BLOCK_BYTES = 128 * 1024;
const INPUT_BYTES = BLOCK_BYTES + 8;

export interface ZstdStream {
  /** Room for one block and its header. Ask again after each `decode`. */
  input(): Uint8Array;
  /** What the first `length` bytes of input give, valid until the next call; null if refused. */
  decode(length: number): Uint8Array | null;
  /** `isBetweenFrames` says that the next user could go on from here. */
  close(isBetweenFrames: boolean): void;
}

/**
 * Node's public calls either take a frame whole or allocate each piece and pass it through the
 * thread pool. So this makes the call beneath `zstdDecompressSync`, into a buffer that is reused.
 */
interface NodeStream extends Transform {
  readonly _writeState?: readonly [outputLeft: number, inputLeft: number];
  readonly _handle?: {
    writeSync?(
      flush: number,
      input: Uint8Array,
      inputAt: number,
      inputLength: number,
      output: Uint8Array,
      outputAt: number,
      outputLength: number,
    ): void;
  };
}

const NO_FLUSH = 0;
const { createZstdDecompress } = zlib as { createZstdDecompress?: () => NodeStream };
/** A new stream allocates its window again, which costs more than a small page does. */
const idleStreams: ZstdStream[] = [];

/** Null on a Node that has no zstd, or no longer has that call. */
export function openNodeStream(): ZstdStream | null {
  const stream = createZstdDecompress?.().on('error', () => {});
  const [handle, state] = [stream?._handle, stream?._writeState];
  if (!stream || !handle?.writeSync || !state) return null;
  const [input, output] = [new Uint8Array(INPUT_BYTES), new Uint8Array(BLOCK_BYTES)];
  return {
    input: () => input,
    decode(length) {
      handle.writeSync!(NO_FLUSH, input, 0, length, output, 0, BLOCK_BYTES);
      const [outputLeft, inputLeft] = state;
      return stream.errored || inputLeft > 0 ? null : output.subarray(0, BLOCK_BYTES - outputLeft);
    },
    close(isBetweenFrames) {
      if (isBetweenFrames) idleStreams.push(this);
      else stream.destroy();
    },
  };
}

interface Library {
  readonly memory: WebAssembly.Memory;
  malloc(bytes: number): number;
  free(pointer: number): void;
  ZSTD_createDCtx(): number;
  ZSTD_freeDCtx(context: number): void;
  /** Negative for an error. */
  ZSTD_decompressStream(context: number, outBuffer: number, inBuffer: number): number;
}

/** The words of a ZSTD_inBuffer, then of a ZSTD_outBuffer: each a pointer, a size and a position. */
const [READ, OUT_BUFFER, WRITTEN, BUFFER_WORDS] = [2, 3, 5, 6];
/** WebAssembly memory never shrinks, so an instance that a long window made grow is let go. */
const KEPT_MEMORY_BYTES = 32 * 2 ** 20;
const MAX_IDLE_LIBRARIES = 16;

let compiled: WebAssembly.Module | undefined;
const idleLibraries: Library[] = [];

/**
 * Only zstddec's binary is used, which is why its version is pinned. Its wrapper ignores error
 * codes, so that damage can make it loop for ever, and takes 40 ms a thread to load `fetch`.
 */
function compileLibrary(): WebAssembly.Module {
  const source = readFileSync(createRequire(import.meta.url).resolve('zstddec/stream'), 'latin1');
  const [, base64] = /const wasm = "([^"]+)"/.exec(source)!;
  return new WebAssembly.Module(Buffer.from(base64!, 'base64'));
}

/** One for each open stream, so that the usual windows never make a memory grow: see createKernel. */
function takeLibrary(): Library {
  const env = { emscripten_notify_memory_growth() {} };
  return (
    idleLibraries.pop() ??
    (new WebAssembly.Instance((compiled ??= compileLibrary()), { env }).exports as never)
  );
}

function openWasmStream(): ZstdStream {
  const library = takeLibrary();
  const { memory } = library;
  const context = library.ZSTD_createDCtx();
  const buffers = library.malloc(4 * BUFFER_WORDS + INPUT_BYTES + BLOCK_BYTES);
  const input = buffers + 4 * BUFFER_WORDS;
  const output = input + INPUT_BYTES;
  const words = (): Uint32Array => new Uint32Array(memory.buffer, buffers, BUFFER_WORDS);
  return {
    input: () => new Uint8Array(memory.buffer, input, INPUT_BYTES),
    decode(length) {
      words().set([input, length, 0, output, BLOCK_BYTES, 0]);
      const code = library.ZSTD_decompressStream(context, buffers + 4 * OUT_BUFFER, buffers);
      const after = words();
      if (code < 0 || after[READ] !== length) return null;
      return new Uint8Array(memory.buffer, output, after[WRITTEN]);
    },
    close() {
      library.ZSTD_freeDCtx(context);
      library.free(buffers);
      const isSmall = memory.buffer.byteLength <= KEPT_MEMORY_BYTES;
      if (isSmall && idleLibraries.length < MAX_IDLE_LIBRARIES) idleLibraries.push(library);
    },
  };
}

export const openZstdStream = (): ZstdStream =>
  idleStreams.pop() ?? openNodeStream() ?? openWasmStream();
