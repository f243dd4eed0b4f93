import { createRequire } from 'node:module';
import type * as ParquetWasm from 'parquet-wasm/node';
import { errorMessage } from '../../../errors.js';
import { Refusal } from './failure.js';

export type Wasm = typeof ParquetWasm;

/** WebAssembly memory never shrinks, so an instance that grew past this is let go. */
const KEPT_MEMORY_BYTES = 256 * 2 ** 20;

const WIDE_DELTAS = /'min_delta' too large|delta bit width 33/;

/** A new instance. `require` is the only loader whose cache can be cleared. */
export function loadWasm(): Wasm {
  const require = createRequire(import.meta.url);
  const path = require.resolve('parquet-wasm/node');
  const wasm = require(path) as Wasm;
  delete require.cache[path];
  return wasm;
}

let reader: Wasm | null = null;

/**
 * Some rows of a Parquet file in memory, as an Arrow IPC stream. Only this synchronous entry point
 * throws its traps to the caller; `ParquetFile` raises them as uncaught exceptions.
 */
export function decodeRows(file: Uint8Array, offset: number, limit: number): Uint8Array {
  const wasm = (reader ??= loadWasm());
  try {
    const stream = wasm
      .readParquet(file, { offset, limit, batchSize: Math.min(limit, 16_384) })
      .intoIPCStream();
    if (wasm.wasmMemory().buffer.byteLength > KEPT_MEMORY_BYTES) reader = null;
    return stream;
  } catch (error) {
    if (WIDE_DELTAS.test(errorMessage(error))) {
      throw new Refusal(
        'a nested column has 32-bit deltas that take 33 bits, as DuckDB writes under PARQUET_VERSION v2. Leave it out with --select, or write the file as v1.',
      );
    }
    if (!(error instanceof WebAssembly.RuntimeError)) throw error;
    // A trap leaves the instance's heap in any state.
    reader = null;
    throw new Error('its pages cannot be decoded', { cause: error });
  }
}
