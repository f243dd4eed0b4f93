import type { KeyValue } from '../../contract/terms.js';
import { parseColumn } from '../../data/columns/values.js';
import type { SparkType } from '../../spark/types.js';
import { compareKeys } from './order.js';
import { IntBuffer, RowBuffer } from './rows.js';
import { Vector } from './vector.js';

const FIRST_SLOTS = 64;

/** `KeyIndex.find` for one integer column. A null has the words of 0, but not its hash. */
function findIntegers(
  slots: Int32Array,
  { words: known }: Vector,
  { words, width }: Vector,
  hashes: Int32Array,
  ids: Int32Array,
  count: number,
): Int32Array {
  const mask = slots.length - 2;
  for (let row = 0; row < count; row++) {
    const hash = hashes[row]!;
    const low = words[row * width]!;
    const high = words[(row + 1) * width - 1]!;
    let slot = (hash << 1) & mask;
    let held = slots[slot + 1]!;
    while (held !== 0) {
      const isSame =
        slots[slot] === hash &&
        known[(held - 1) * width] === low &&
        known[held * width - 1] === high;
      if (isSame) break;
      slot = (slot + 2) & mask;
      held = slots[slot + 1]!;
    }
    ids[row] = held - 1;
  }
  return ids;
}

/**
 * Numbers distinct keys from 0, in order of arrival. Null is a key like any other. A slot is two
 * words, the key's hash and its number plus one, and at most half of the slots are in use.
 */
export class KeyIndex {
  private readonly ids = new IntBuffer();
  private readonly hashes = new IntBuffer();

  constructor(
    readonly keys: RowBuffer,
    public slots: Int32Array = new Int32Array(2 * FIRST_SLOTS),
  ) {}

  get byteSize(): number {
    return this.keys.byteSize + this.slots.byteLength;
  }

  clear(): void {
    this.keys.clear();
    this.slots.fill(0);
  }

  /**
   * For each row, `values` at its key's number plus one; so `values[0]` stands for an absent key.
   * `hashes` are Spark's hashes of the keys.
   */
  lookUp(
    values: Int32Array,
    keys: readonly Vector[],
    count: number,
    hashes = this.hashes.hash(keys, count),
  ): Int32Array {
    const found = this.find(keys, hashes, count);
    for (let row = 0; row < count; row++) found[row] = values[found[row]! + 1]!;
    return found;
  }

  /** Each row's number, or -1. */
  private find(keys: readonly Vector[], hashes: Int32Array, count: number): Int32Array {
    const ids = this.ids.take(count);
    const { slots } = this;
    const [sought, known] = [keys[0]!, this.keys.vectors[0]!];
    if (keys.length === 1 && sought.width !== 0 && sought.ordersAsStored) {
      return findIntegers(slots, known, sought, hashes, ids, count);
    }
    for (let row = 0; row < count; row++) {
      ids[row] = slots[this.findSlot(keys, row, hashes[row]!) + 1]! - 1;
    }
    return ids;
  }

  /** As `find`, but a new key gets the next number. */
  add(keys: readonly Vector[], count: number): Int32Array {
    const hashes = this.hashes.hash(keys, count);
    const ids = this.ids.take(count);
    for (let row = 0; row < count; row++) {
      const { slots } = this;
      const slot = this.findSlot(keys, row, hashes[row]!);
      if (slots[slot + 1] === 0) {
        slots[slot] = hashes[row]!;
        slots[slot + 1] = this.keys.appendRange(keys, row, row + 1).count;
        if (4 * this.keys.count > slots.length) this.grow();
      }
      ids[row] = slots[slot + 1]! - 1;
    }
    return ids;
  }

  /** The slot that holds this key, or the free one where it belongs. */
  private findSlot(keys: readonly Vector[], row: number, hash: number): number {
    const { slots } = this;
    const mask = slots.length - 2;
    for (let slot = (hash << 1) & mask; ; slot = (slot + 2) & mask) {
      const id = slots[slot + 1]! - 1;
      if (id < 0) return slot;
      if (slots[slot] === hash && compareKeys(keys, row, this.keys.vectors, id) === 0) return slot;
    }
  }

  private grow(): void {
    const old = this.slots;
    const slots = (this.slots = new Int32Array(2 * old.length));
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from]! << 1) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from]!;
      slots[slot + 1] = old[from + 1]!;
    }
  }
}

/** Finds rows among the keys that a plan lists. */
export class ListedKeys {
  private readonly index: KeyIndex;
  /** By the index's number plus one, so -1 too has a place. A key listed twice has its first. */
  private readonly places: Int32Array;

  constructor(types: readonly SparkType[], listed: readonly { readonly value: KeyValue }[]) {
    const count = listed.length;
    const keys = types.map((type, at) => {
      const texts = listed.map(({ value }) => value[at]!);
      return Vector.over(parseColumn(type, texts));
    });
    this.index = new KeyIndex(RowBuffer.of(types));
    const ids = this.index.add(keys, count);
    this.places = new Int32Array(count + 1).fill(-1);
    for (let place = count - 1; place >= 0; place--) this.places[ids[place]! + 1] = place;
  }

  /** Each row's place in the list, or -1. */
  find(keys: readonly Vector[], count: number, hashes?: Int32Array): Int32Array {
    return this.index.lookUp(this.places, keys, count, hashes);
  }
}
