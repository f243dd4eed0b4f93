import {
  byteColumn,
  wordColumn,
  type ByteColumn,
  type Column,
  type PlainColumn,
} from './column.js';

function gatherNulls(nulls: Uint8Array | null, rows: Int32Array): Uint8Array | null {
  if (!nulls) return null;
  const gathered = new Uint8Array(rows.length);
  for (let i = 0; i < rows.length; i++) gathered[i] = nulls[rows[i]!]!;
  return gathered;
}

function gatherWords(source: Int32Array, width: 1 | 2, rows: Int32Array): Int32Array {
  const words = new Int32Array(rows.length * width);
  if (width === 1) {
    for (let i = 0; i < rows.length; i++) words[i] = source[rows[i]!]!;
    return words;
  }
  for (let i = 0; i < rows.length; i++) {
    const from = 2 * rows[i]!;
    words[2 * i] = source[from]!;
    words[2 * i + 1] = source[from + 1]!;
  }
  return words;
}

function gatherBytes(column: ByteColumn, rows: Int32Array): ByteColumn {
  const { offsets: starts, bytes: source } = column;
  const offsets = new Int32Array(rows.length + 1);
  for (let i = 0; i < rows.length; i++) {
    offsets[i + 1] = offsets[i]! + starts[rows[i]! + 1]! - starts[rows[i]!]!;
  }
  const bytes = new Uint8Array(offsets[rows.length]!);
  for (let i = 0, at = 0; i < rows.length; i++) {
    const end = starts[rows[i]! + 1]!;
    for (let from = starts[rows[i]!]!; from < end; from++) bytes[at++] = source[from]!;
  }
  return byteColumn(column.type, offsets, bytes, gatherNulls(column.nulls, rows));
}

/** A new column of the given rows, in that order. */
export function gatherPlain(column: PlainColumn, rows: Int32Array): PlainColumn {
  if (column.layout === 'bytes') return gatherBytes(column, rows);
  const { type, words, width, nulls } = column;
  return wordColumn(type, gatherWords(words, width, rows), gatherNulls(nulls, rows));
}

/** As `gatherPlain`, but a dictionary column keeps its dictionary. */
export function gather(column: Column, rows: Int32Array): Column {
  if (column.layout !== 'dictionary') return gatherPlain(column, rows);
  return { ...column, length: rows.length, indices: gatherWords(column.indices, 1, rows) };
}

export function toPlain(column: Column): PlainColumn {
  if (column.layout !== 'dictionary') return column;
  return gatherPlain(column.dictionary, column.indices.subarray(0, column.length));
}
