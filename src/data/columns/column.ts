import { wordsPerValue, type SparkType } from '../../spark/types.js';

/**
 * Values of one or two 32-bit words (see `wordsPerValue`), low word first. Floats are held as their
 * bits, dates as days, timestamps as microseconds and decimals unscaled. A null's words are 0.
 */
export interface WordColumn {
  readonly layout: 'words';
  readonly type: SparkType;
  readonly length: number;
  /** One byte a row, 1 for null; absent when no row is. */
  readonly nulls: Uint8Array | null;
  readonly width: 1 | 2;
  /** Starts on an 8-byte boundary, so that it can be viewed as doubles or longs. */
  readonly words: Int32Array;
}

/**
 * Row i is `bytes[offsets[i]]` up to `bytes[offsets[i + 1]]`; a null is empty. Strings are UTF-8,
 * wide decimals minimal big-endian two's complement, and nested values canonical JSON text.
 */
export interface ByteColumn {
  readonly layout: 'bytes';
  readonly type: SparkType;
  readonly length: number;
  readonly nulls: Uint8Array | null;
  readonly offsets: Int32Array;
  readonly bytes: Uint8Array;
}

export type PlainColumn = WordColumn | ByteColumn;

/**
 * Row i is row `indices[i]` of the dictionary, which may hold nulls, repeats and unused entries.
 * Batches that share a dictionary share the same object, so its entries need hashing only once.
 */
export interface DictionaryColumn {
  readonly layout: 'dictionary';
  readonly type: SparkType;
  readonly length: number;
  readonly indices: Int32Array;
  readonly dictionary: PlainColumn;
}

export type Column = PlainColumn | DictionaryColumn;

/** For a type that is held in words. `words` holds exactly the column's rows. */
export function wordColumn(
  type: SparkType,
  words: Int32Array,
  nulls: Uint8Array | null = null,
): WordColumn {
  const width = wordsPerValue(type) as 1 | 2;
  return { layout: 'words', type, length: (words.length / width) | 0, nulls, width, words };
}

/** `offsets` has one entry more than the column has rows. */
export function byteColumn(
  type: SparkType,
  offsets: Int32Array,
  bytes: Uint8Array,
  nulls: Uint8Array | null = null,
): ByteColumn {
  return { layout: 'bytes', type, length: offsets.length - 1, nulls, offsets, bytes };
}

export function plainValues(column: Column): PlainColumn {
  return column.layout === 'dictionary' ? column.dictionary : column;
}

/**
 * One column for each field asked for, in that order. A reader may reuse a batch's arrays for the
 * next batch, so copy whatever must outlive it. A dictionary lasts longer: until the last batch of a
 * slice whose rows are known, and for good in any other.
 */
export interface Batch {
  readonly rows: number;
  readonly columns: readonly Column[];
}
