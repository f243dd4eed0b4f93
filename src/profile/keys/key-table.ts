import { SPREAD } from '../counting/kernel-wasm.js';
import { RUN_ROWS } from '../counting/kernel.js';
import { USUAL_KEY_WORDS, type PackedKeys } from './packed-keys.js';
import { tableMemory, type TableMemory } from './table-memory.js';

const FIRST_SLOTS = 512;
/**
 * Each growth takes a new memory, so there are few of them. But V8 counts untouched memory too, and
 * collects all garbage for every 64 MiB of it.
 */
const FIRST_CAPACITY = 2048;
const GROWTH = 8;

/** Keys with `stride` numbers each, as plain data that can be posted to another thread. */
export interface KeyNumbers extends PackedKeys {
  readonly stride: number;
  readonly numbers: Float64Array;
}

const powerOfTwoFor = (count: number): number => 2 ** (32 - Math.clz32(count - 1));

function copied<T extends Int32Array | Float64Array>(from: T, count: number, to: T): T {
  to.set(from.subarray(0, count));
  return to;
}

function listKept(keeps: (id: number) => boolean, length: number, into: Int32Array): number {
  let kept = 0;
  for (let id = 0; id < length; id++) {
    into[kept] = id;
    kept += Number(keeps(id));
  }
  return kept;
}

/** Numbers distinct keys from 0, comparing them by value. Adding keys may replace its arrays. */
export class KeyTable implements KeyNumbers {
  length = 0;
  hashes: Int32Array;
  offsets: Int32Array;
  words: Int32Array;
  /** Key i owns `stride` of these from `i * stride`. They start at 0. */
  numbers: Float64Array;
  private memory: TableMemory;
  /** Open addressing, at most half full. A slot holds a key's number plus 1, or 0. */
  private slots: Int32Array;
  private shift = Math.clz32(FIRST_SLOTS) + 1;

  constructor(readonly stride: number) {
    this.memory = tableMemory(FIRST_CAPACITY, USUAL_KEY_WORDS * FIRST_CAPACITY, stride);
    this.hashes = this.memory.hashes;
    this.offsets = this.memory.offsets;
    this.words = this.memory.words;
    this.numbers = this.memory.numbers;
    this.slots = this.memory.slots.subarray(0, FIRST_SLOTS);
  }

  /** The number of key `at` of `keys`, or -1. */
  find(keys: PackedKeys, at: number): number {
    const { slots, hashes, offsets, words } = this;
    const hash = keys.hashes[at]!;
    const mask = slots.length - 1;
    for (let slot = Math.imul(hash, SPREAD) >>> this.shift; ; slot = (slot + 1) & mask) {
      const id = slots[slot]! - 1;
      if (id < 0) return -1;
      if (hashes[id] !== hash) continue;
      // Each column starts with its length, so no key is the beginning of another.
      const theirs = keys.words;
      const end = keys.offsets[at + 1]!;
      let from = keys.offsets[at]!;
      for (let own = offsets[id]!; from < end && words[own] === theirs[from]; own++) from++;
      if (from === end) return id;
    }
  }

  /** Adds a key that `find` did not find, and returns its number. */
  add(keys: PackedKeys, at: number): number {
    const start = keys.offsets[at]!;
    const size = keys.offsets[at + 1]! - start;
    this.reserve(1, size);
    const id = this.length++;
    const { words } = this;
    const theirs = keys.words;
    const to = this.offsets[id]!;
    for (let i = 0; i < size; i++) words[to + i] = theirs[start + i]!;
    this.offsets[id + 1] = to + size;
    this.hashes[id] = keys.hashes[at]!;
    this.memory.loops.place(id, id + 1, this.shift);
    return id;
  }

  intern(keys: PackedKeys, at: number): number {
    const id = this.find(keys, at);
    return id < 0 ? this.add(keys, at) : id;
  }

  /**
   * As `intern`, but much faster, for RUN_ROWS keys or all that are left. A key whose hash does not
   * start with `level` zero bits is left out, with -1. The result lasts until the next call.
   */
  internAll(keys: PackedKeys, from: number, level = 0): Int32Array {
    const count = Math.min(RUN_ROWS, keys.length - from);
    const [start, end] = [keys.offsets[from]!, keys.offsets[from + count]!];
    this.reserve(count, end - start);
    const { loops, theirHashes, theirOffsets, ids, words } = this.memory;
    const used = this.offsets[this.length]!;
    theirHashes.set(keys.hashes.subarray(from, from + count));
    theirOffsets.set(keys.offsets.subarray(from, from + count + 1));
    words.set(keys.words.subarray(start, end), used);
    loops.warm(theirHashes.byteOffset, ids.byteOffset, count, this.shift);
    this.length = loops.lookUp(
      theirHashes.byteOffset,
      theirOffsets.byteOffset,
      words.byteOffset + 4 * (used - start),
      ids.byteOffset,
      count,
      this.length,
      this.shift,
      level,
    );
    return ids.subarray(0, count);
  }

  addAll(keys: PackedKeys, level = 0): void {
    for (let from = 0; from < keys.length; from += RUN_ROWS) this.internAll(keys, from, level);
  }

  /** Drops the other keys and renumbers these, in the same order. */
  retain(keeps: (id: number) => boolean): void {
    const { slots, stride, length } = this;
    // The slots are about to be filled afresh, so they can hold the list.
    const kept = listKept(keeps, length, slots);
    if (kept > 0) this.memory.loops.compact(slots.byteOffset, kept, 8 * stride);
    this.numbers.fill(0, kept * stride, length * stride);
    this.length = kept;
    this.placeAll();
  }

  clear(): void {
    this.slots.fill(0);
    this.numbers.fill(0, 0, this.length * this.stride);
    this.length = 0;
  }

  /** A copy in shared memory reaches another thread without being copied twice more. */
  copy(Memory: new (bytes: number) => ArrayBufferLike = ArrayBuffer): KeyNumbers {
    const { length, stride } = this;
    const ints = (from: Int32Array, count: number): Int32Array =>
      copied(from, count, new Int32Array(new Memory(4 * count)));
    const count = length * stride;
    return {
      length,
      hashes: ints(this.hashes, length),
      offsets: ints(this.offsets, length + 1),
      words: ints(this.words, this.offsets[length]!),
      stride,
      numbers: copied(this.numbers, count, new Float64Array(new Memory(8 * count))),
    };
  }

  private placeAll(): void {
    this.slots.fill(0);
    if (this.length > 0) this.memory.loops.place(0, this.length, this.shift);
  }

  private reserve(moreKeys: number, moreWords: number): void {
    const keys = this.length + moreKeys;
    const words = this.offsets[this.length]! + moreWords;
    if (2 * keys > this.slots.length || words > this.words.length) this.grow(keys, words);
  }

  private grow(keys: number, words: number): void {
    const slots = Math.max(this.slots.length, 2 * powerOfTwoFor(keys));
    const capacity = this.hashes.length * (keys > this.hashes.length ? GROWTH : 1);
    if (keys > this.hashes.length || words > this.words.length) {
      this.move(capacity, Math.ceil(words * Math.min(GROWTH, (1.25 * capacity) / keys)));
    }
    this.slots = this.memory.slots.subarray(0, slots);
    this.shift = Math.clz32(slots) + 1;
    this.placeAll();
  }

  private move(capacity: number, wordCapacity: number): void {
    const { length, stride, hashes, offsets, words, numbers } = this;
    this.memory = tableMemory(capacity, wordCapacity, stride);
    this.hashes = copied(hashes, length, this.memory.hashes);
    this.offsets = copied(offsets, length + 1, this.memory.offsets);
    this.words = copied(words, offsets[length]!, this.memory.words);
    this.numbers = copied(numbers, length * stride, this.memory.numbers);
  }
}

export function uniteKeys(sets: readonly PackedKeys[]): KeyTable {
  const union = new KeyTable(0);
  for (const keys of sets) union.addAll(keys);
  return union;
}
