// The run of rows that is being counted: its key columns, Spark's hash of each row, and what each
// weighs. Counters pick the few rows that need their tables, and only those are packed.
import {
  plainValues,
  type ByteColumn,
  type Column,
  type PlainColumn,
} from '../../data/columns/column.js';
import { gatherPlain } from '../../data/columns/gather.js';
import { mixColumn } from '../../data/columns/hash-rows.js';
import { HASH_SEED } from '../../spark/hash.js';
import { RECENT_SHIFT } from './kernel-wasm.js';
import { RUN_ROWS, type CountingKernel } from './kernel.js';
import type { KeyBuffer, KeyRows } from './key-buffer.js';

const VALUE_BYTES = 512 * RUN_ROWS;
const DICTIONARY_BYTES = 8 << 20;
const RECENT_PICKS = 1 << (32 - RECENT_SHIFT);
/** Of the kernel's memory, with room for the small arrays. */
export const RUN_BYTES = VALUE_BYTES + DICTIONARY_BYTES + 64 * RUN_ROWS;

/** Pointers to a column's offsets and, less the first offset, to its bytes. */
interface Staged {
  readonly offsets: number;
  readonly bytes: number;
}

function isEven(offsets: Int32Array, step: number): boolean {
  let differences = 0;
  for (let row = 1; row < offsets.length; row++) {
    differences |= offsets[row]! - offsets[row - 1]! - step;
  }
  return differences === 0;
}

export class KeyRun implements KeyRows {
  columns: readonly Column[] = [];
  from = 0;
  length = 0;
  readonly hashes: Int32Array;
  /** How many rows, or bytes, each row stands for. */
  readonly weights: Int32Array;
  /** A hash of something else about each row, to learn whether that varies within a key. */
  marks: Int32Array | null = null;
  /** 1 for a row with a null in any column, and only meaningful if `hasNulls`. */
  readonly isNull = new Uint8Array(RUN_ROWS);
  hasNulls = false;
  readonly picks: Int32Array;

  private readonly nulls: Uint8Array;
  private readonly entries: Int32Array;
  private readonly offsets: Int32Array;
  private readonly values: Uint8Array;
  private readonly recent: Int32Array;
  /** 0, 1, 2..., and the offsets of values of one word and of two. */
  private readonly steps: Int32Array[];
  private readonly arena: Uint8Array;
  private arenaUsed = 0;
  private readonly dictionaries = new Map<PlainColumn, Staged>();
  /** The last plain column's values, if they fitted in the kernel. */
  private staged: Staged | null = null;

  constructor(readonly kernel: CountingKernel) {
    const perRow = (): Int32Array => kernel.words(RUN_ROWS + 1);
    [this.hashes, this.weights, this.picks] = [perRow(), perRow(), perRow()];
    [this.entries, this.offsets] = [perRow(), perRow()];
    this.steps = [1, 4, 8].map((step) => {
      const steps = perRow();
      for (let row = 0; row <= RUN_ROWS; row++) steps[row] = row * step;
      return steps;
    });
    this.nulls = kernel.bytes(RUN_ROWS);
    this.recent = kernel.words(RECENT_PICKS);
    this.values = kernel.bytes(VALUE_BYTES);
    this.arena = kernel.bytes(DICTIONARY_BYTES);
  }

  /** Takes up to RUN_ROWS rows of the columns, and hashes them. */
  load(columns: readonly Column[], from: number, length: number): void {
    this.columns = columns;
    this.from = from;
    this.length = length;
    this.hasNulls = false;
    this.hashes.fill(HASH_SEED, 0, length);
    for (const column of columns) {
      const indices =
        column.layout === 'dictionary' ? column.indices.subarray(from, from + length) : null;
      const values = plainValues(column);
      this.staged = null;
      this.loadNulls(values.nulls, indices);
      if (!indices) this.mixPlain(values, from);
      else if (values.layout === 'words' || !this.mixCoded(values, indices)) {
        this.mixPlain(gatherPlain(values, indices), 0);
      }
    }
  }

  /** Packs the first `count` of `picks`. Repeats among them may first be folded into one. */
  pack(count: number, into: KeyBuffer): void {
    const { picks, hashes, weights, staged, recent } = this;
    if (!staged || this.columns.length > 1 || this.marks) return into.append(this, picks, count);
    const kept = this.kernel.loops.foldRepeats(
      picks.byteOffset,
      hashes.byteOffset,
      weights.byteOffset,
      staged.offsets,
      staged.bytes,
      recent.byteOffset,
      count,
    );
    into.append(this, picks, kept);
  }

  private mixPlain(column: PlainColumn, from: number): void {
    const { length, values, hashes, nulls, steps } = this;
    const { loops } = this.kernel;
    if (column.layout === 'words') {
      const { words, width } = column;
      const start = words.byteOffset + 4 * width * from;
      values.set(new Uint8Array(words.buffer, start, 4 * width * length));
      this.staged = { offsets: steps[width]!.byteOffset, bytes: values.byteOffset };
      loops.mixWords(hashes.byteOffset, values.byteOffset, width, nulls.byteOffset, length);
      return;
    }
    const offsets = column.offsets.subarray(from, from + length + 1);
    const bytes = column.bytes.subarray(offsets[0], offsets[length]);
    if (bytes.length > VALUE_BYTES) return mixColumn({ ...column, length, offsets, nulls }, hashes);
    this.offsets.set(offsets);
    values.set(bytes);
    this.staged = { offsets: this.offsets.byteOffset, bytes: values.byteOffset - offsets[0]! };
    // Hashes and UUIDs are all of one length, in whole words, and so can be hashed as numbers are.
    // That loop takes four rows at a time, and would read far past the last of any other count.
    const width = bytes.length / length / 4;
    if (length % 4 === 0 && width > 0 && Number.isInteger(width) && isEven(offsets, 4 * width)) {
      loops.mixWords(hashes.byteOffset, values.byteOffset, width, nulls.byteOffset, length);
    } else this.mixStaged(steps[0]!, this.staged);
  }

  /** False if the dictionary is too large to keep in the kernel. */
  private mixCoded(dictionary: ByteColumn, indices: Int32Array): boolean {
    const staged = this.dictionaries.get(dictionary) ?? this.stage(dictionary);
    if (!staged) return false;
    this.entries.set(indices);
    this.mixStaged(this.entries, staged);
    return true;
  }

  private mixStaged(entries: Int32Array, { offsets, bytes }: Staged): void {
    const { hashes, nulls, length } = this;
    const { loops } = this.kernel;
    loops.mixBytes(hashes.byteOffset, entries.byteOffset, offsets, bytes, nulls.byteOffset, length);
  }

  private stage(dictionary: ByteColumn): Staged | null {
    const { arena } = this;
    const { offsets, bytes, length } = dictionary;
    const offsetBytes = 4 * (length + 1);
    const size = offsetBytes + offsets[length]!;
    // Those of one key must fit together, or each run would copy them again.
    if (size * this.columns.length > DICTIONARY_BYTES) return null;
    if (this.arenaUsed + size > DICTIONARY_BYTES || this.dictionaries.size > this.columns.length) {
      this.arenaUsed = 0;
      this.dictionaries.clear();
    }
    const at = this.arenaUsed;
    arena.set(new Uint8Array(offsets.buffer, offsets.byteOffset, offsetBytes), at);
    arena.set(bytes.subarray(0, offsets[length]), at + offsetBytes);
    this.arenaUsed += size;
    const staged = { offsets: arena.byteOffset + at, bytes: arena.byteOffset + at + offsetBytes };
    this.dictionaries.set(dictionary, staged);
    return staged;
  }

  private loadNulls(source: Uint8Array | null, indices: Int32Array | null): void {
    const { nulls, isNull, length, from } = this;
    if (!source) nulls.fill(0, 0, length);
    else if (!indices) nulls.set(source.subarray(from, from + length));
    else for (let row = 0; row < length; row++) nulls[row] = source[indices[row]!]!;
    if (!source || !nulls.subarray(0, length).includes(1)) return;
    if (!this.hasNulls) isNull.set(nulls);
    else for (let row = 0; row < length; row++) isNull[row]! |= nulls[row]!;
    this.hasNulls = true;
  }
}
