import { readFileSync } from 'node:fs';
import type { Slice } from '../../../../src/data/dataset.js';
import type { ByteSource } from '../../../../src/data/file-formats/format.js';
import { parquetFormat } from '../../../../src/data/file-formats/parquet/format.js';
import { readParquet } from '../../../../src/data/file-formats/parquet/read.js';
import { createParquetWriter } from '../../../../src/data/file-formats/parquet/writer.js';
import { valueText } from '../../../../src/data/columns/values.js';
import type { Field } from '../../../../src/spark/types.js';

/** A file held in memory that records what is read from it. */
export function memorySource(bytes: Uint8Array, name = 'memory.parquet') {
  const reads: { start: number; length: number }[] = [];
  const source: ByteSource = {
    name,
    size: bytes.length,
    async read(start, length) {
      if (!(start >= 0 && length >= 0 && start + length <= bytes.length)) {
        throw new RangeError(`read of ${length} bytes at ${start} is outside the file`);
      }
      reads.push({ start, length });
      return new Uint8Array(bytes.subarray(start, start + length));
    },
    close: async () => {},
  };
  return { ...source, reads };
}

export const fileSource = (path: string) => memorySource(readFileSync(path), path);

export async function slicesOf(source: ByteSource) {
  const layout = await parquetFormat.inspect(source, {});
  const { name, size: bytes } = source;
  const { fields, blocks } = layout;
  const constants = new Map();
  const file = {
    location: name,
    name,
    format: 'parquet',
    bytes,
    splittable: true,
    fields,
    constants,
  };
  return { fields, blocks, slices: blocks.map((block): Slice => ({ file, block })) };
}

/** Every value of the slices as text, one array a field. */
export async function readTexts(
  source: ByteSource,
  slices: Slice[],
  fields: readonly Field[],
  read = parquetFormat.read,
) {
  const texts = fields.map((): (string | null)[] => []);
  for (const slice of slices) {
    for await (const { rows, columns } of read(source, slice, fields)) {
      columns.forEach((column, index) => {
        if (column.length !== rows) throw new Error(`${column.length} values in ${rows} rows`);
        for (let row = 0; row < rows; row++) texts[index]!.push(valueText(column, row));
      });
    }
  }
  return texts;
}

/** A whole file's values as text, by column name. */
export async function readColumns(source: ByteSource) {
  const { fields, slices } = await slicesOf(source);
  const texts = await readTexts(source, slices, fields);
  return Object.fromEntries(fields.map(({ name }, index) => [name, texts[index]!]));
}

export const readByWasm: typeof parquetFormat.read = (source, slice, fields) =>
  readParquet(source, slice, fields, 'wasm');

/** Passes a file through our reader and our writer. */
export async function copyParquet(from: string, to: string) {
  const source = fileSource(from);
  const { fields, slices } = await slicesOf(source);
  const writer = await createParquetWriter(to, fields);
  for (const slice of slices) {
    for await (const batch of parquetFormat.read(source, slice, fields)) await writer.write(batch);
  }
  await writer.close();
}
