// Keys of any types as runs of 32-bit words, so that one table serves every key. Each column gives
// its length in bytes, or -1 for null, and then its value padded with zeros:
// the key (long 7, "abcde", null) is [8, 7, 0,  5, "abcd", "e",  -1].
import type { KeyValue } from '../../contract/terms.js';
import { ColumnBuilder } from '../../data/columns/column-builder.js';
import { valueText } from '../../data/columns/values.js';
import { wordsPerValue, type FlatType } from '../../spark/types.js';

export const NULL_LENGTH = -1;
/** Buffers start with this much room for each key. */
export const USUAL_KEY_WORDS = 8;

/** Key i is `words[offsets[i]]` up to `words[offsets[i + 1]]`. The arrays may be longer. */
export interface PackedKeys {
  readonly length: number;
  /** Spark's hash of each key. */
  readonly hashes: Int32Array;
  readonly offsets: Int32Array;
  readonly words: Int32Array;
}

export function hasNull({ offsets, words }: PackedKeys, key: number): boolean {
  for (let at = offsets[key]!; at < offsets[key + 1]!; at += (words[at]! + 7) >> 2) {
    if (words[at] === NULL_LENGTH) return true;
  }
  return false;
}

/** An order of keys that does not depend on when they were met: by hash, then by value. */
export function compareKeys({ hashes, offsets, words }: PackedKeys, a: number, b: number): number {
  let order = hashes[a]! - hashes[b]!;
  for (let at = 0; order === 0 && offsets[a]! + at < offsets[a + 1]!; at++) {
    order = words[offsets[a]! + at]! - words[offsets[b]! + at]!;
  }
  return order;
}

export function keyValues(
  { offsets, words }: PackedKeys,
  keys: readonly number[],
  types: readonly FlatType[],
): KeyValue[] {
  const bytes = new Uint8Array(words.buffer, words.byteOffset, words.byteLength);
  const starts = keys.map((key) => offsets[key]!);
  const columns = types.map((type) => {
    const builder = new ColumnBuilder(type, keys.length);
    starts.forEach((at, index) => {
      const length = words[at]!;
      if (length === NULL_LENGTH) builder.pushNull();
      else if (wordsPerValue(type) !== 0) builder.pushWords(words[at + 1]!, words[at + 2]);
      else builder.pushBytes(bytes, 4 * at + 4, 4 * at + 4 + length);
      starts[index] = at + ((length + 7) >> 2);
    });
    return builder.finish();
  });
  return keys.map((_, row) => columns.map((column) => valueText(column, row)));
}
