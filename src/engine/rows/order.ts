import { compareValues } from '../../data/columns/compare.js';
import type { SparkType } from '../../spark/types.js';
import { RowBuffer, IntBuffer } from './rows.js';
import type { Vector } from './vector.js';

export interface SortKey {
  readonly column: number;
  readonly descending: boolean;
}

export function ascending(columns: readonly number[]): SortKey[] {
  return columns.map((column) => ({ column, descending: false }));
}

/** Four bytes at a time: big-endian words order as their bytes do. */
function compareText(a: Vector, i: number, b: Vector, j: number): number {
  const startA = a.words[i]!;
  const startB = b.words[j]!;
  const lengthA = a.words[i + 1]! - startA;
  const lengthB = b.words[j + 1]! - startB;
  const shared = Math.min(lengthA, lengthB);
  let at = 0;
  while (at + 4 <= shared && a.view.getInt32(startA + at) === b.view.getInt32(startB + at)) at += 4;
  while (at < shared && a.bytes[startA + at] === b.bytes[startB + at]) at++;
  return at < shared ? a.bytes[startA + at]! - b.bytes[startB + at]! : lengthA - lengthB;
}

/** `compareValues`, with short cuts for integers and text. */
export function compareAt(a: Vector, i: number, b: Vector, j: number): number {
  const isNull = (a.nulls !== null && a.nulls[i] === 1) || (b.nulls !== null && b.nulls[j] === 1);
  if (isNull || !a.ordersAsStored) return compareValues(a.asColumn(), i, b.asColumn(), j);
  const { width } = a;
  if (width === 0) return compareText(a, i, b, j);
  let x = a.words[width * i + width - 1]!;
  let y = b.words[width * j + width - 1]!;
  if (x === y && width === 2) {
    x = a.words[2 * i]! ^ (1 << 31);
    y = b.words[2 * j]! ^ (1 << 31);
  }
  return x === y ? 0 : x < y ? -1 : 1;
}

export function compareKeys(
  a: readonly Vector[],
  i: number,
  b: readonly Vector[],
  j: number,
): number {
  for (let at = 0; at < a.length; at++) {
    const order = compareAt(a[at]!, i, b[at]!, j);
    if (order !== 0) return order;
  }
  return 0;
}

export function hasNull(keys: readonly Vector[], row: number): boolean {
  for (let at = 0; at < keys.length; at++) {
    const { nulls } = keys[at]!;
    if (nulls !== null && nulls[row] === 1) return true;
  }
  return false;
}

function endOfValue(key: Vector, first: number, from: number, limit: number): number {
  const { words, width, nulls } = key;
  let end = from;
  if (width === 0 || !key.ordersAsStored || (nulls !== null && nulls[first] === 1)) {
    while (end < limit && compareAt(key, end, key, first) === 0) end++;
    return end;
  }
  const low = words[first * width]!;
  const high = words[first * width + width - 1]!;
  while (end < limit && words[end * width] === low && words[end * width + width - 1] === high)
    end++;
  return end;
}

/** Where the sorted rows with the key of row `first` end. It looks no further than `limit`. */
export function endOfKey(keys: readonly Vector[], first: number, limit: number): number {
  // In growing strides, or a first column that hardly changes would be read through for each key.
  for (let from = first + 1, stride = 16; ; from += stride, stride *= 2) {
    const strideEnd = Math.min(limit, from + stride);
    let end = Math.max(from, strideEnd);
    for (let at = 0; at < keys.length; at++) end = endOfValue(keys[at]!, first, from, end);
    if (end < strideEnd || end >= limit) return end;
  }
}

function markChanges(key: Vector, count: number, marks: Int32Array): void {
  const { words, width, nulls } = key;
  if (width === 0 || !key.ordersAsStored) {
    for (let row = 1; row < count; row++)
      if (compareAt(key, row - 1, key, row) !== 0) marks[row] = 1;
    return;
  }
  for (let row = 1, at = width; row < count; row++, at += width) {
    if (words[at] !== words[at - width] || words[at + width - 1] !== words[at - 1]) marks[row] = 1;
  }
  if (nulls !== null)
    for (let row = 1; row < count; row++) marks[row]! |= nulls[row]! ^ nulls[row - 1]!;
}

/** Finds where each key starts in a stream of sorted batches. */
export class KeyStarts {
  private readonly last: RowBuffer;
  private readonly marks = new IntBuffer();

  constructor(types: readonly SparkType[]) {
    this.last = RowBuffer.of(types);
  }

  /** The next row starts a key, whatever came before it. */
  restart(): void {
    this.last.clear();
  }

  /** 1 for each row whose key differs from that of the row before it. `count` is at least 1. */
  mark(keys: readonly Vector[], count: number): Int32Array {
    const { last } = this;
    const marks = this.marks.take(count).fill(0, 0, count);
    marks[0] = Number(last.count === 0 || compareKeys(last.vectors, 0, keys, 0) !== 0);
    for (const key of keys) markChanges(key, count, marks);
    last.clear().appendRange(keys, count - 1, count);
    return marks;
  }
}
