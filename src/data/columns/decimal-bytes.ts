import type { SparkType } from '../../spark/types.js';
import { ColumnBuilder } from './column-builder.js';
import type { ByteColumn, PlainColumn, WordColumn } from './column.js';

/** Pushes a big-endian integer without the bytes that only repeat its sign: ff ff 80 becomes 80. */
function pushMinimal(builder: ColumnBuilder, bytes: Uint8Array, start: number, end: number): void {
  let first = start;
  while (first + 1 < end && bytes[first] === (bytes[first + 1]! < 0x80 ? 0 : 0xff)) first++;
  builder.pushBytes(bytes, first, end);
}

/** Big-endian two's complement integers as the words of decimals that fit a long. */
export function narrowDecimals({ bytes, offsets, length }: ByteColumn): Int32Array {
  const words = new Int32Array(2 * length);
  for (let row = 0; row < length; row++) {
    const end = offsets[row + 1]!;
    let at = offsets[row]!;
    let low = at < end && bytes[at]! >= 0x80 ? -1 : 0;
    let high = low;
    for (; at < end; at++) {
      high = (high << 8) | (low >>> 24);
      low = (low << 8) | bytes[at]!;
    }
    words[2 * row] = low;
    words[2 * row + 1] = high;
  }
  return words;
}

/** Big-endian two's complement integers of any padding as decimals too wide for a long. */
export function wideDecimals(column: ByteColumn, type: SparkType): PlainColumn {
  const { bytes, offsets, length, nulls } = column;
  const builder = new ColumnBuilder(type, length);
  for (let row = 0; row < length; row++) {
    if (nulls?.[row]) builder.pushNull();
    else pushMinimal(builder, bytes, offsets[row]!, offsets[row + 1]!);
  }
  return builder.finish();
}

/** Little-endian integers of `width` words each as decimals too wide for a long. */
export function wordsToWideDecimals(
  {
    words,
    width,
    length,
    nulls,
  }: Pick<WordColumn, 'words' | 'length' | 'nulls'> & { width: number },
  type: SparkType,
  isUnsigned: boolean,
): PlainColumn {
  const builder = new ColumnBuilder(type, length);
  const bytes = new Uint8Array(1 + 4 * width);
  const view = new DataView(bytes.buffer);
  for (let row = 0; row < length; row++) {
    const top = (row + 1) * width - 1;
    bytes[0] = isUnsigned ? 0 : words[top]! >> 31;
    for (let word = 0; word < width; word++) view.setInt32(1 + 4 * word, words[top - word]!);
    if (nulls?.[row]) builder.pushNull();
    else pushMinimal(builder, bytes, 0, bytes.length);
  }
  return builder.finish();
}
