import { byteColumn, wordColumn, type PlainColumn } from '../../data/columns/column.js';
import { asView, withRoom } from '../../data/memory/arrays.js';
import { InputError } from '../../errors.js';
import { isFloating, wordsPerValue, type SparkType } from '../../spark/types.js';
import { copyBytes, copyWords, asPairs } from './copy.js';
import { gatherFlags, gatherInts, gatherOffsets, gatherPairs, gatherText } from './gathers.js';

const NO_WORDS = new Int32Array(1);
const NO_BYTES = new Uint8Array(0);
const NO_VIEW = asView(NO_BYTES);
const MAX_BYTES = 2 ** 31 - 1;

/**
 * A column that is filled, emptied and filled again without allocating. Every type has this one
 * shape, so that loops over vectors stay monomorphic. Its arrays may be longer than its rows.
 */
export class Vector {
  length = 0;
  layout: PlainColumn['layout'] = 'words';
  width: 0 | 1 | 2 = 1;
  /** Whether values order as their signed words, or their unsigned bytes, do. */
  ordersAsStored = true;
  nulls: Uint8Array | null = null;
  /** The values or, when `width` is 0, their offsets in `bytes`. */
  words: Int32Array = NO_WORDS;
  bytes: Uint8Array = NO_BYTES;
  view: DataView = NO_VIEW;
  private nullFlags: Uint8Array = NO_BYTES;

  constructor(public type: SparkType) {
    this.retype(type);
  }

  /** Rows `from` to `to` of a column, without a copy. Never append to it. */
  static over(column: PlainColumn, from = 0, to = column.length): Vector {
    const vector = new Vector(column.type);
    vector.length = to - from;
    vector.nulls = column.nulls?.subarray(from, to) ?? null;
    if (column.layout === 'words') {
      vector.words = column.words.subarray(from * column.width, to * column.width);
    } else {
      vector.words = column.offsets.subarray(from, to + 1);
      vector.bytes = column.bytes;
      vector.view = asView(column.bytes);
    }
    return vector;
  }

  /** What `asColumn` needs to pass for a column of bytes. */
  get offsets(): Int32Array {
    return this.words;
  }

  get byteSize(): number {
    const { length, width, words } = this;
    const values = width === 0 ? 4 * length + words[length]! - words[0]! : 4 * width * length;
    return values + (this.nulls === null ? 0 : length);
  }

  /** This very object, for code that reads rows by index. */
  asColumn(): PlainColumn {
    return this as PlainColumn;
  }

  /** A plain object whose arrays end with the rows, for code that keeps, posts or measures them. */
  toColumn(): PlainColumn {
    const { type, length, width, words } = this;
    const nulls = this.nulls?.subarray(0, length) ?? null;
    if (width !== 0) return wordColumn(type, words.subarray(0, length * width), nulls);
    const bytes = this.bytes.subarray(0, words[length]);
    return byteColumn(type, words.subarray(0, length + 1), bytes, nulls);
  }

  /** Empties the vector and keeps its memory for values of another type. */
  retype(type: SparkType): void {
    this.type = type;
    this.width = wordsPerValue(type);
    this.layout = this.width === 0 ? 'bytes' : 'words';
    this.ordersAsStored = this.width === 0 ? type.kind !== 'decimal' : !isFloating(type);
    this.clear();
  }

  clear(): void {
    this.length = 0;
    this.nulls = null;
    this.words[0] = 0;
  }

  /** Adds `count` rows for the caller to fill, null flags too if there are any. Returns the first. */
  extend(count: number, mayBeNull: boolean): number {
    const first = this.length;
    this.length += count;
    this.words = withRoom(this.words, this.length * (this.width || 1) + 1);
    if (mayBeNull || this.nulls !== null) {
      const hadNulls = this.nulls !== null;
      this.nulls = this.nullFlags = withRoom(this.nullFlags, this.length);
      if (!hadNulls) this.nulls.fill(0, 0, first);
      if (!mayBeNull) this.nulls.fill(0, first, this.length);
    }
    return first;
  }

  reserveBytes(end: number): void {
    if (end <= this.bytes.length) return;
    if (end > MAX_BYTES) {
      throw new InputError(
        'A broadcast table or a collected list holds over 2 GiB in one column, which is past the ' +
          "local engine's limit. Narrow it with --select or --where, or use --engine spark.",
      );
    }
    this.bytes = withRoom(this.bytes, end);
    this.view = asView(this.bytes);
  }

  appendNulls(count: number): void {
    const first = this.extend(count, true);
    const { width, words, length } = this;
    this.nulls!.fill(1, first, length);
    if (width === 0) words.fill(words[first]!, first + 1, length + 1);
    else words.fill(0, first * width, length * width);
  }

  appendRange(source: Vector, from: number, to: number): void {
    const count = to - from;
    const first = this.extend(count, source.nulls !== null);
    const { width, words, nulls } = this;
    const { words: values, nulls: flags } = source;
    if (flags !== null) for (let i = 0; i < count; i++) nulls![first + i] = flags[from + i]!;
    if (width !== 0) return copyWords(values, from * width, words, first * width, count * width);
    const start = values[from]!;
    const size = values[to]! - start;
    const shift = words[first]! - start;
    this.reserveBytes(words[first]! + size);
    for (let i = 1; i <= count; i++) words[first + i] = values[from + i]! + shift;
    copyBytes(source.view, start, this.view, words[first]!, size);
  }

  /** Appends `source[rows[from]]` up to `source[rows[to]]`. With `hasGaps`, row -1 gives null. */
  appendRows(source: Vector, rows: Int32Array, from: number, to: number, hasGaps = false): void {
    const first = this.extend(to - from, hasGaps || source.nulls !== null);
    const picks = { rows, from, to, first, hasGaps };
    const { words, width } = this;
    if (hasGaps || source.nulls !== null) gatherFlags(source.nulls, this.nulls!, picks);
    if (width === 1) gatherInts(source.words, words, picks);
    else if (width === 2) gatherPairs(asPairs(source.words), asPairs(words), picks);
    else {
      this.reserveBytes(gatherOffsets(source.words, words, picks));
      gatherText(source.view, source.words, this.view, words, picks);
    }
  }
}
