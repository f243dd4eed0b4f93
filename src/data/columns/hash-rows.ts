import { HASH_SEED, hashBytes, hashInt, hashLong } from '../../spark/hash.js';
import { isFloating } from '../../spark/types.js';
import type { Column, PlainColumn } from './column.js';
import { toPlain } from './gather.js';

const SIGN_BIT = 1 << 31;
const FLOAT_NAN = 0x7fc00000;
const DOUBLE_NAN_HIGH = 0x7ff80000;

/** Spark treats -0.0 as 0.0 and every NaN as one value in keys. Other types pass through. */
export function normaliseFloats(column: PlainColumn): PlainColumn {
  if (column.layout !== 'words' || !isFloating(column.type)) return column;
  const words = column.words.slice(0, column.length * column.width);
  const values = new (column.width === 1 ? Float32Array : Float64Array)(words.buffer);
  for (let row = 0; row < column.length; row++) {
    const high = (row + 1) * column.width - 1;
    if (values[row] === 0) words[high]! &= ~SIGN_BIT;
    else if (Number.isNaN(values[row])) {
      words[row * column.width] = 0;
      words[high] = column.width === 1 ? FLOAT_NAN : DOUBLE_NAN_HIGH;
    }
  }
  return { ...column, words };
}

/** Folds one column into the running hash of each row. */
export function mixColumn(source: PlainColumn, hashes: Int32Array): void {
  const column = normaliseFloats(source);
  const { nulls, length } = column;
  if (column.layout === 'bytes') {
    const { bytes, offsets } = column;
    for (let row = 0; row < length; row++) {
      if (nulls !== null && nulls[row]) continue;
      hashes[row] = hashBytes(bytes, offsets[row]!, offsets[row + 1]!, hashes[row]!);
    }
    return;
  }
  const { words, width } = column;
  for (let row = 0; row < length; row++) {
    if (nulls !== null && nulls[row]) continue;
    hashes[row] =
      width === 1
        ? hashInt(words[row]!, hashes[row]!)
        : hashLong(words[2 * row]!, words[2 * row + 1]!, hashes[row]!);
  }
}

/** Spark's `hash(columns...)` of each row. */
export function hashRows(columns: readonly Column[], rows: number): Int32Array {
  const hashes = new Int32Array(rows).fill(HASH_SEED);
  for (const column of columns) mixColumn(toPlain(column), hashes);
  return hashes;
}
