import type { DuckDBDataChunk } from '@duckdb/node-api';
import { hasNestedKey } from '../../codegen/duckdb/print-key-counts.js';
import type { PlainColumn, WordColumn } from '../../data/columns/column.js';
import { hashRows } from '../../data/columns/hash-rows.js';
import type { Attribute } from '../../query/relation.js';
import { storedType } from '../../query/sql-type.js';
import { chunkColumn } from './chunk-columns.js';

export interface HashedKeys {
  readonly columns: readonly PlainColumn[];
  /** Spark's hash of each row's key. */
  readonly hashes: Int32Array;
}

export interface ChunkKeys extends HashedKeys {
  /** The index of the chunk's first column after the keys. */
  readonly next: number;
}

/** Reads the columns that `keyItems` prints, with which the chunk starts. */
export function chunkKeys(chunk: DuckDBDataChunk, keys: readonly Attribute[]): ChunkKeys {
  const columns = keys.map(({ type }, at) => chunkColumn(chunk, at, storedType(type)));
  if (!hasNestedKey(keys))
    return { columns, hashes: hashRows(columns, chunk.rowCount), next: keys.length };
  const { words } = chunkColumn(chunk, keys.length, { kind: 'int' }) as WordColumn;
  return { columns, hashes: words, next: keys.length + 1 };
}
