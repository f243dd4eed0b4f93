// Finds the frequent keys among any number of others (after Homem and Carvalho's Filtered
// Space-Saving). Every row is counted once: on its key if that is tracked, or else in one of 65,536
// buckets. A key is tracked from the row that would lift its bucket over a rising threshold.
//
// With the threshold at 5, a key that finds 5 in its bucket is tracked with an error of 5, since
// those rows may have been its own. After 900 more it has between 901 and 906 rows.
import { estimate, exact, type Figure } from '../figure.js';
import { BUCKET_SHIFT, SPREAD } from './kernel-wasm.js';
import { RUN_ROWS, type CountingKernel } from './kernel.js';
import { KeyBuffer } from './key-buffer.js';
import type { KeyRun } from './key-run.js';
import { KeyTable, type KeyNumbers } from '../keys/key-table.js';
import type { PackedKeys } from '../keys/packed-keys.js';

export const BUCKETS = 1 << (32 - BUCKET_SHIFT);
/** The threshold is this share of the rows so far: half of the error that we promise. */
const THRESHOLD_SHARE = 1 / 20_000;
const MIN_THRESHOLD = 3;
/** The first keys are tracked unasked, so the hottest usually have no error at all. */
const FREE_KEYS = 512;
const MAX_KEYS = 1 << 16;
const COUNT = 0;
const ERROR = 1;

const picked = new KeyBuffer(RUN_ROWS);

export function toBucket(hash: number): number {
  return Math.imul(hash, SPREAD) >>> BUCKET_SHIFT;
}

function addCells(buckets: Float64Array, cells: Int32Array): void {
  for (let bucket = 0; bucket < BUCKETS; bucket++) buckets[bucket]! += cells[bucket]! >> 1;
}

/** Counts one unit of work. Its summary depends only on that unit's rows and their order. */
export class HeavyCounter {
  /** The rows of each bucket, over all the units that have ended; null while all are empty. */
  buckets: Float64Array | null = null;
  private readonly table = new KeyTable(2);
  /** Twice the bucket's rows, plus 1 if a tracked key may live there: one load decides most rows. */
  private readonly cells: Int32Array;
  private isCrowded = false;

  constructor(kernel: CountingKernel) {
    this.cells = kernel.words(BUCKETS);
  }

  /** `total` is the weight of all the unit's rows that have been read, counted yet or not. */
  add(run: KeyRun, total: number): void {
    const threshold = Math.min(2 ** 29, MIN_THRESHOLD + total * THRESHOLD_SHARE) | 0;
    const count = run.kernel.loops.pickHeavy(
      run.picks.byteOffset,
      run.hashes.byteOffset,
      run.weights.byteOffset,
      this.cells.byteOffset,
      this.table.length < FREE_KEYS ? 0 : threshold,
      run.length,
    );
    if (count > 0) {
      picked.length = 0;
      run.pack(count, picked);
      this.track(picked, threshold);
    }
    this.isCrowded ||= this.table.length >= FREE_KEYS;
    if (this.table.length > MAX_KEYS - RUN_ROWS) this.evict((2 * total) / MAX_KEYS);
  }

  /**
   * Ends the unit, and gives its keys. Their errors are less their buckets' rows, so that in a sum
   * of units a key's error grows unaided with each unit that lacks it.
   */
  take(): KeyNumbers {
    const { table, cells } = this;
    for (let id = 0; id < table.length; id++) {
      table.numbers[2 * id + ERROR]! -= cells[toBucket(table.hashes[id]!)]! >> 1;
    }
    const keys = table.copy();
    table.clear();
    // Until the free places are taken every row is tracked, and the buckets stay empty.
    if (this.isCrowded) {
      addCells((this.buckets ??= new Float64Array(BUCKETS)), cells);
      cells.fill(0);
    } else for (const hash of keys.hashes) cells[toBucket(hash)] = 0;
    this.isCrowded = false;
    return keys;
  }

  private track(keys: KeyBuffer, threshold: number): void {
    const { table, cells } = this;
    for (let at = 0; at < keys.length; at++) {
      const weight = keys.weights[at]!;
      let id = table.find(keys, at);
      if (id < 0) {
        const bucket = toBucket(keys.hashes[at]!);
        const earlier = cells[bucket]! >> 1;
        if (earlier + weight <= threshold && table.length >= FREE_KEYS) {
          cells[bucket]! += weight << 1;
          continue;
        }
        id = table.add(keys, at);
        table.numbers[2 * id + ERROR] = earlier;
      }
      table.numbers[2 * id + COUNT]! += weight;
    }
  }

  private evict(most: number): void {
    const { table, cells } = this;
    table.retain((id) => {
      const count = table.numbers[2 * id + COUNT]!;
      const bucket = toBucket(table.hashes[id]!);
      if (count <= most) cells[bucket] = (cells[bucket]! & ~1) + 2 * count;
      return count > most;
    });
    for (let id = 0; id < table.length; id++) cells[toBucket(table.hashes[id]!)]! |= 1;
  }
}

/** The sum of the units' summaries. Merged in the units' order, it is the same on any threads. */
export class HeavyKeys {
  readonly keys = new KeyTable(2);
  /** Whole once every thread's have been added. */
  readonly buckets = new Float64Array(BUCKETS);

  /** `total` is the weight of all the units so far, this one included. */
  merge(theirs: KeyNumbers, total: number): void {
    const { keys } = this;
    for (let from = 0; from < theirs.length; from += RUN_ROWS) {
      this.addNumbers(keys.internAll(theirs, from), theirs.numbers, from);
    }
    if (keys.length > MAX_KEYS / 2) this.evict((4 * total) / MAX_KEYS);
  }

  sketchCount(id: number): number {
    return this.keys.numbers[2 * id + COUNT]!;
  }

  /** The value is the rows that were counted on the key, so it is never too high. */
  countRows(keys: PackedKeys, at: number): Figure {
    const id = this.keys.find(keys, at);
    const count = id < 0 ? 0 : this.sketchCount(id);
    const notOwn = id < 0 ? 0 : this.keys.numbers[2 * id + ERROR]!;
    const error = this.buckets[toBucket(keys.hashes[at]!)]! + notOwn;
    return error === 0 ? exact(count) : estimate(count, count, count + error);
  }

  private addNumbers(ids: Int32Array, added: Float64Array, from: number): void {
    const { numbers } = this.keys;
    for (let i = 0, at = from; i < ids.length; i++, at++) {
      numbers[2 * ids[i]! + COUNT]! += added[2 * at + COUNT]!;
      numbers[2 * ids[i]! + ERROR]! += added[2 * at + ERROR]!;
    }
  }

  private evict(most: number): void {
    const { keys, buckets } = this;
    const shiftErrors = (sign: number): void => {
      for (let id = 0; id < keys.length; id++) {
        keys.numbers[2 * id + ERROR]! += sign * buckets[toBucket(keys.hashes[id]!)]!;
      }
    };
    shiftErrors(1);
    keys.retain((id) => {
      const count = this.sketchCount(id);
      if (count <= most) buckets[toBucket(keys.hashes[id]!)]! += count;
      return count > most;
    });
    shiftErrors(-1);
  }
}
