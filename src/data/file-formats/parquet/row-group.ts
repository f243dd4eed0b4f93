import type { ColumnChunk, CompressionCodec, Encoding, RowGroup } from 'hyparquet';
import { Refusal } from './failure.js';
import { MAGIC } from './footer.js';
import type { Leaf, SchemaNode } from './schema.js';

/** Where one column's pages lie in one row group. */
export interface Chunk {
  readonly start: number;
  readonly bytes: number;
  readonly plainBytes: number;
  readonly values: number;
  readonly codec: CompressionCodec;
  /** Whether the footer lists an encoding that only parquet-wasm decodes. */
  readonly isRare: boolean;
  /** A codec or encoding that neither path decodes. */
  readonly unreadable?: 'LZO' | 'ALP';
  /** Both 0 without an offset index. */
  readonly indexStart: number;
  readonly indexBytes: number;
}

/** A Parquet block's `detail`. */
export interface RowGroupDetail {
  /** The columns as JSON: the blocks of a file share one string, which is cheap to post. */
  readonly schema: string;
  readonly chunks: readonly Chunk[];
}

/** BIT_PACKED is listed by parquet-java for levels that a flat column does not have. */
const COMMON_ENCODINGS = new Set<Encoding>([
  'PLAIN',
  'PLAIN_DICTIONARY',
  'RLE_DICTIONARY',
  'RLE',
  'BIT_PACKED',
  'DELTA_BINARY_PACKED',
  'DELTA_LENGTH_BYTE_ARRAY',
  'DELTA_BYTE_ARRAY',
]);

export function requireCount(value: bigint | number | undefined, what: string): number {
  const count = typeof value === 'bigint' || typeof value === 'number' ? Number(value) : NaN;
  if (!Number.isSafeInteger(count) || count < 0) throw new Error(`${what} is ${count}`);
  return count;
}

function toChunk(column: ColumnChunk, leaf: Leaf, fileBytes: number): Chunk {
  const { meta_data: meta } = column;
  if (column.file_path) {
    throw new Refusal('this is a summary of other Parquet files. Name those, or their folder.');
  }
  if (meta?.type !== leaf.physical || meta.codec === undefined) {
    throw new Error(`column "${leaf.name}" does not match the schema`);
  }
  // Writers put 0 in either offset when there is no such page.
  const offsets = [meta.dictionary_page_offset, meta.data_page_offset].map(Number);
  const first = Math.min(...offsets.filter((offset) => offset >= MAGIC.length));
  const values = requireCount(meta.num_values, 'a count of values');
  const start = values === 0 && first === Infinity ? MAGIC.length : first;
  const bytes = requireCount(meta.total_compressed_size, 'the size of a column');
  if (start + bytes > fileBytes) throw new Error(`column "${leaf.name}" lies outside the file`);
  const [indexStart, indexBytes] = [
    Number(column.offset_index_offset),
    Number(column.offset_index_length),
  ];
  const hasIndex = indexStart > 0 && indexBytes > 0 && indexStart + indexBytes <= fileBytes;
  return {
    start,
    bytes,
    plainBytes: requireCount(meta.total_uncompressed_size, 'the size of a column'),
    values,
    codec: meta.codec,
    isRare: meta.encodings?.some((encoding) => !COMMON_ENCODINGS.has(encoding)) ?? false,
    ...(meta.codec === 'LZO' && { unreadable: 'LZO' }),
    ...(meta.encodings?.includes('ALP') && { unreadable: 'ALP' }),
    indexStart: hasIndex ? indexStart : 0,
    indexBytes: hasIndex ? indexBytes : 0,
  };
}

export function listChunks(group: RowGroup, leaves: readonly Leaf[], fileBytes: number): Chunk[] {
  if (group.columns.length !== leaves.length)
    throw new Error('a row group does not match the schema');
  return leaves.map((leaf) => toChunk(group.columns[leaf.chunk]!, leaf, fileBytes));
}

let lastSchema = { json: '[]', columns: [] as SchemaNode[] };

export function topColumns({ schema }: RowGroupDetail): readonly SchemaNode[] {
  if (schema !== lastSchema.json) lastSchema = { json: schema, columns: JSON.parse(schema) };
  return lastSchema.columns;
}
