// Builds Parquet files that no ordinary writer would, field by field from parquet.thrift.
import {
  thriftBytes,
  type ThriftValue,
} from '../../../../src/data/file-formats/parquet/thrift-writer.js';

type Struct = Record<number, ThriftValue | undefined>;

export const MAGIC = Buffer.from('PAR1');
export const bytesOf = (values: ArrayBufferView) => Buffer.from(values.buffer);

export function page(values: number, body: Uint8Array, header: Struct = {}): Buffer {
  const fields = { 1: 0, 2: body.length, 3: body.length, 5: { 1: values, 2: 0, 3: 3, 4: 3 } };
  return Buffer.concat([Buffer.from(thriftBytes({ ...fields, ...header })), body]);
}

export function trailer(footer: Struct): Buffer {
  const bytes = Buffer.from(thriftBytes(footer));
  return Buffer.concat([bytes, bytesOf(Int32Array.of(bytes.length)), MAGIC]);
}

interface Overrides {
  element?: Struct;
  chunk?: Struct;
  footer?: Struct;
}

/** One required column "k", by default of uncompressed INT32. */
export function craft(rows: number, pages: Buffer, { element, chunk, footer }: Overrides = {}) {
  const [count, bytes] = [BigInt(rows), BigInt(pages.length)];
  const column = { 1: 1, 3: 0, 4: 'k', ...element };
  const meta = {
    1: column[1],
    2: [0],
    3: ['k'],
    4: 0,
    5: count,
    6: bytes,
    7: bytes,
    9: 4n,
    ...chunk,
  };
  const group = { 1: [{ 2: 0n, 3: meta }], 2: bytes, 3: count };
  const schema = [{ 4: 'schema', 5: 1 }, column];
  return Buffer.concat([
    MAGIC,
    pages,
    trailer({ 1: 1, 2: schema, 3: count, 4: [group], ...footer }),
  ]);
}
