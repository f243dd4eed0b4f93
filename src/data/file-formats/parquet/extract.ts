// Cuts one column of one row group out into a Parquet file of its own, for parquet-wasm to decode.
//
// The new schema has no annotations and calls INT96 twelve plain bytes. So values come back as they
// are stored, whatever the writer's Arrow hints, and take the same conversions as on the page path.
import { CompressionCodecs, FieldRepetitionTypes, ParquetTypes } from 'hyparquet/src/constants.js';
import type { ByteSource } from '../format.js';
import { checkCrc } from './crc.js';
import { mebibytes, pastLimit } from './failure.js';
import { MAGIC } from './footer.js';
import { LIMITS } from './limits.js';
import { parsePageHeader } from './page-header.js';
import { readInto } from './page-stream.js';
import type { Chunk } from './row-group.js';
import { listLeaves, type Leaf, type SchemaNode } from './schema.js';
import { thriftBytes, type ThriftValue } from './thrift-writer.js';

const physicalId = (leaf: Leaf): number =>
  ParquetTypes.indexOf(leaf.fixedBytes > 0 ? 'FIXED_LEN_BYTE_ARRAY' : leaf.physical);

/** Field ids here are those of parquet.thrift. Names are replaced, as they could repeat. */
function schemaElements(node: SchemaNode, index: number): ThriftValue[] {
  const element = { 3: FieldRepetitionTypes.indexOf(node.repetition), 4: `c${index}` };
  if (node.role === 'leaf')
    return [{ ...element, 1: physicalId(node), 2: node.fixedBytes || undefined }];
  return [{ ...element, 5: node.children.length }, ...node.children.flatMap(schemaElements)];
}

function encodeFooter(column: SchemaNode, chunks: readonly Chunk[], rows: number): number[] {
  let start = MAGIC.length;
  const columns = listLeaves(column).map((leaf): ThriftValue => {
    const { codec, values, plainBytes, bytes } = chunks[leaf.chunk]!;
    const meta = {
      1: physicalId(leaf),
      2: [0],
      3: ['c'],
      4: CompressionCodecs.indexOf(codec),
      5: BigInt(values),
      6: BigInt(plainBytes),
      7: BigInt(bytes),
      9: BigInt(start),
    };
    start += bytes;
    return { 2: 0n, 3: meta };
  });
  const schema = [{ 4: 'schema', 5: 1 }, ...schemaElements(column, 0)];
  return thriftBytes({
    1: 1,
    2: schema,
    3: BigInt(rows),
    4: [{ 1: columns, 2: BigInt(start), 3: BigInt(rows) }],
  });
}

/** parquet-wasm checks neither checksums nor the sizes it is told to allocate. */
async function checkPages(pages: Uint8Array, chunk: Chunk): Promise<void> {
  for (let at = 0, values = 0; values < chunk.values;) {
    const header = parsePageHeader(pages.subarray(at));
    at += header.headerBytes + header.storedBytes;
    const isDictionary = header.kind === 'dictionary';
    if (!isDictionary) values += header.values;
    const isSound =
      at <= pages.length && header.plainBytes <= chunk.plainBytes && values <= chunk.values;
    if (!isSound || (isDictionary && header.values > 8 * header.plainBytes))
      throw new Error('a page is larger than its column');
    await checkCrc(pages.subarray(at - header.storedBytes, at), header.crc);
  }
}

export async function extractColumn(
  source: ByteSource,
  column: SchemaNode,
  chunks: readonly Chunk[],
  rows: number,
): Promise<Uint8Array> {
  const own = listLeaves(column).map((leaf) => chunks[leaf.chunk]!);
  const bytes = own.reduce((sum, chunk) => sum + chunk.bytes, 0);
  if (bytes > LIMITS.nestedChunkBytes) {
    throw pastLimit(
      `the size of "${column.name}" in one row group`,
      mebibytes(LIMITS.nestedChunkBytes),
    );
  }
  const footer = encodeFooter(column, chunks, rows);
  const file = Buffer.alloc(bytes + footer.length + 4 + 2 * MAGIC.length);
  let at = file.write(MAGIC);
  for (const chunk of own) {
    const pages = file.subarray(at, (at += chunk.bytes));
    await readInto(source, chunk.start, pages);
    await checkPages(pages, chunk);
  }
  file.set(footer, at);
  file.write(MAGIC, file.writeUInt32LE(footer.length, at + footer.length));
  return file;
}
