import { maximum } from '../../spark/statistics.js';
import { KeySample, WatchedKeys } from './exact-counts.js';
import { exact, type Figure } from '../figure.js';
import { HeavyKeys } from './heavy-keys.js';
import type { CountRequest, ThreadCounts, UnitCounts } from './key-counter.js';
import { KeyTable } from '../keys/key-table.js';
import type { PackedKeys } from '../keys/packed-keys.js';

/** Each holds a 65,536th of the keys, all of which a later pass counts. */
const SUSPECT_BUCKETS = 8;

export function addInto(totals: Float64Array, added: ArrayLike<number>, factor = 1): void {
  for (let at = 0; at < totals.length; at++) totals[at]! += factor * added[at]!;
}

/** Everything that one pass counted of one key, in the rows that it read. */
export class PassCounts {
  rows = 0;
  nullRows = 0;
  uncastableRows = 0;
  readonly partitionRows: Float64Array;
  readonly nullPartitionRows: Float64Array;
  readonly heavy = new HeavyKeys();
  readonly sample: KeySample;
  readonly watched: WatchedKeys | null;

  constructor(readonly request: CountRequest) {
    const { partitions, detail, watch } = request;
    this.partitionRows = new Float64Array(partitions);
    this.nullPartitionRows = new Float64Array(partitions);
    this.sample = new KeySample(detail);
    this.watched = watch && new WatchedKeys(detail, watch);
  }

  /** Units must come in their order. */
  addUnit(unit: UnitCounts): void {
    this.rows += unit.rows;
    this.nullRows += unit.nullRows;
    this.uncastableRows += unit.uncastableRows;
    addInto(this.partitionRows, unit.partitionRows);
    if (unit.nullPartitionRows) addInto(this.nullPartitionRows, unit.nullPartitionRows);
    this.heavy.merge(unit.heavy, this.rows);
  }

  addThread({ buckets, sample, level, watched }: ThreadCounts): void {
    if (buckets) addInto(this.heavy.buckets, buckets);
    this.sample.merge(sample, level);
    if (watched) this.watched!.mergeAll(watched);
  }

  /** Whether every key was counted exactly. */
  get isComplete(): boolean {
    return this.sample.level === 0;
  }

  /** The table that has this key's exact figures and its number there, -1 if it has no rows. */
  exactEntry(keys: PackedKeys, at: number): [KeySample | WatchedKeys, number] | null {
    const { sample, watched } = this;
    if (sample.covers(keys.hashes[at]!)) return [sample, sample.keys.find(keys, at)];
    const id = watched?.keys.find(keys, at) ?? -1;
    return id < 0 ? null : [watched!, id];
  }

  countRows(keys: PackedKeys, at: number): Figure {
    const entry = this.exactEntry(keys, at);
    if (!entry) return this.heavy.countRows(keys, at);
    const [table, id] = entry;
    return exact(id < 0 ? 0 : table.rowsAt(id));
  }

  /** No key outside `notableKeys` was seen more often than this. */
  noiseRows(): number {
    if (this.isComplete) return 0;
    const { heavy } = this;
    const floor = Math.max(1, maximum(heavy.buckets));
    let most = floor;
    for (let id = 0; id < heavy.keys.length; id++) {
      if (heavy.sketchCount(id) > floor) continue;
      const rows = heavy.countRows(heavy.keys, id);
      if (rows.kind === 'estimate') most = Math.max(most, rows.high);
    }
    return most;
  }

  /** Every key if all were counted; otherwise those that stand above the sketch's noise. */
  notableKeys(): KeyTable {
    const { heavy, watched, sample } = this;
    if (this.isComplete) return sample.keys;
    const notable = new KeyTable(0);
    const floor = Math.max(1, maximum(heavy.buckets));
    for (let id = 0; id < heavy.keys.length; id++) {
      if (heavy.sketchCount(id) > floor) notable.add(heavy.keys, id);
    }
    // These counts are exact, so far above the mean is enough.
    const farAbove = (10 * this.rows) / (sample.keys.length * 2 ** sample.level);
    for (let id = 0; watched && id < watched.keys.length; id++) {
      if (watched.rowsAt(id) > Math.min(floor, farAbove)) notable.intern(watched.keys, id);
    }
    return notable;
  }

  /** The few buckets so much fuller than the rest that they must hide a frequent key. */
  suspectBuckets(): number[] {
    if (this.isComplete) return [];
    const { buckets } = this.heavy;
    const sorted = buckets.slice().sort();
    const median = sorted[sorted.length >> 1]!;
    // The 84th percentile is one standard deviation up, whatever the outliers.
    const deviation = Math.max(1, sorted[Math.floor(0.84 * sorted.length)]! - median);
    const floor = Math.max(median + 8 * deviation, sorted.at(-1 - SUSPECT_BUCKETS)!);
    return [...buckets.keys()].filter((bucket) => buckets[bucket]! > floor);
  }
}
