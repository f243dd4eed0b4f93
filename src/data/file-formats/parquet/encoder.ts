import { makeData, RecordBatch, Schema, Struct, Table, tableToIPC } from 'apache-arrow';
import type * as ParquetWasm from 'parquet-wasm/node';
import { errorMessage, InputError } from '../../../errors.js';
import type { Field } from '../../../spark/types.js';
import { toArrowData } from '../arrow/to-arrow.js';
import { toArrowField } from '../arrow/types.js';
import { ColumnBuilder } from '../../columns/column-builder.js';
import type { Batch } from '../../columns/column.js';
import { toPlain } from '../../columns/gather.js';
import { loadWasm, type Wasm } from './wasm.js';

const ROW_GROUP_BYTES = 32 * 2 ** 20;
/** A file with less than this is encoded in one call, which costs far less than a stream. */
const SMALL_FILE_BYTES = 4 * 2 ** 20;

export interface ParquetWriter {
  /** The batch's arrays are free for reuse once this resolves. Await each call before the next. */
  write(batch: Batch): Promise<void>;
  /** Writes the footer. After a failure it only removes the unfinished file, and rejects. */
  close(): Promise<void>;
}

type WriteBytes = (bytes: Uint8Array) => Promise<void>;

/** Apart from the reader's instance, which a damaged file can ruin. */
let instance: Wasm | undefined;

function properties(wasm: Wasm): ParquetWasm.WriterProperties {
  return new wasm.WriterPropertiesBuilder()
    .setCompression(wasm.Compression.SNAPPY)
    .setMaxRowGroupBytes(ROW_GROUP_BYTES)
    .build();
}

function toWasmTable(wasm: Wasm, schema: Schema, { rows, columns }: Batch): ParquetWasm.Table {
  try {
    const children = columns.map((column, index) =>
      toArrowData(toPlain(column), schema.fields[index]!.type),
    );
    const data = makeData({
      type: new Struct(schema.fields),
      length: rows,
      nullCount: 0,
      children,
    });
    return wasm.Table.fromIPCStream(tableToIPC(new Table(new RecordBatch(schema, data)), 'stream'));
  } catch (error) {
    throw new InputError(
      `the result cannot be written as Parquet (${errorMessage(error)}). Leave that column out with --select.`,
    );
  }
}

/** Encodes tables as they come; `push` waits while the sink is behind. */
async function openStream(
  wasm: Wasm,
  sink: WriteBytes,
): Promise<{ push(table: ParquetWasm.Table): Promise<void>; end(): Promise<void> }> {
  const batches = new TransformStream<ParquetWasm.RecordBatch, ParquetWasm.RecordBatch>();
  const input = batches.writable.getWriter();
  const done = wasm
    .transformParquetStream(batches.readable, properties(wasm))
    .then((bytes) => bytes.pipeTo(new WritableStream({ write: sink })));
  done.catch((error: unknown) => input.abort(error));
  return {
    async push(table) {
      for (const batch of table.recordBatches()) await input.write(batch);
      table.free();
    },
    end: () => input.close().then(() => done),
  };
}

export function createEncoder(fields: readonly Field[], sink: WriteBytes): ParquetWriter {
  const wasm = (instance ??= loadWasm());
  const schema = new Schema(fields.map(toArrowField));
  let first: ParquetWasm.Table | null = null;
  let stream: Awaited<ReturnType<typeof openStream>> | null = null;
  return {
    async write(batch) {
      if (batch.rows === 0) return;
      const table = toWasmTable(wasm, schema, batch);
      if (!stream && !first && table.getArrayMemorySize() < SMALL_FILE_BYTES) {
        first = table;
        return;
      }
      stream ??= await openStream(wasm, sink);
      if (first) await stream.push(first);
      first = null;
      await stream.push(table);
    },
    async close() {
      if (stream) return stream.end();
      const noRows = {
        rows: 0,
        columns: fields.map(({ type }) => new ColumnBuilder(type).finish()),
      };
      await sink(wasm.writeParquet(first ?? toWasmTable(wasm, schema, noRows), properties(wasm)));
    },
  };
}
