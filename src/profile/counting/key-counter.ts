// One thread's counting of one key: from raw columns to partitions, heavy keys and exact counts.
import { castColumn } from '../../data/columns/cast.js';
import type { Column, PlainColumn } from '../../data/columns/column.js';
import { normaliseFloats } from '../../data/columns/hash-rows.js';
import { hashPartition } from '../../spark/hash.js';
import { sum } from '../../spark/statistics.js';
import { isFloating, sameType, type Field, type FlatType } from '../../spark/types.js';
import { DICTIONARY_COUNT_BYTES, DictionaryCounts } from './dictionary-counts.js';
import { KeySample, WatchedKeys, type Detail, type Watch } from './exact-counts.js';
import { BUCKETS, HeavyCounter } from './heavy-keys.js';
import { CountingKernel, RUN_ROWS } from './kernel.js';
import { KeyRun, RUN_BYTES } from './key-run.js';
import type { KeyNumbers } from '../keys/key-table.js';

export interface CountRequest {
  readonly key: readonly Field[];
  readonly keyTypes: readonly FlatType[];
  readonly ansi: boolean;
  readonly partitions: number;
  /** Whether rows with a null in the raw key are filtered out before the shuffle. */
  readonly dropsNulls: boolean;
  readonly detail: Detail;
  readonly watch: Watch | null;
}

/** Each row's UnsafeRow bytes, to count in place of rows, and a hash of the whole row. */
export interface RowWeights {
  readonly bytes: Int32Array;
  readonly hashes: Int32Array;
}

export interface UnitCounts {
  readonly rows: number;
  readonly nullRows: number;
  readonly uncastableRows: number;
  /** Rows that cross the shuffle, and those of them whose key has a null and so matches nothing. */
  readonly partitionRows: Float64Array;
  readonly nullPartitionRows: Float64Array | null;
  readonly heavy: KeyNumbers;
}

/** What a thread keeps across its units. */
export interface ThreadCounts {
  readonly buckets: Float64Array | null;
  readonly sample: KeyNumbers;
  readonly level: number;
  readonly watched: KeyNumbers | null;
}

export function isCast({ key, keyTypes }: Pick<CountRequest, 'key' | 'keyTypes'>): boolean {
  return key.some(({ type }, at) => !sameType(type, keyTypes[at]!));
}

const normalised = new WeakMap<PlainColumn, PlainColumn>();

function hashedColumn(raw: Column, type: FlatType, ansi: boolean): Column {
  const column = castColumn(raw, type, ansi);
  if (!isFloating(type)) return column;
  if (column.layout !== 'dictionary') return normaliseFloats(column);
  const dictionary = normalised.get(column.dictionary) ?? normaliseFloats(column.dictionary);
  normalised.set(column.dictionary, dictionary);
  return { ...column, dictionary };
}

/** Makes one thread's counters, pass after pass. A wide table takes a great many passes. */
export class CounterMaker {
  private last: { readonly kernel: CountingKernel; readonly sizes: readonly number[] } | null =
    null;

  /** They take turns with one run, in the memory of the last ones, whose units must have ended. */
  make(requests: readonly CountRequest[]): KeyCounter[] {
    const sizes = requests.map(
      ({ partitions }) => DICTIONARY_COUNT_BYTES + 4 * BUCKETS + 16 * partitions,
    );
    if (!this.last || sizes.some((bytes, at) => bytes !== this.last?.sizes[at])) {
      this.last = { kernel: new CountingKernel(RUN_BYTES + sum(sizes)), sizes };
    }
    const run = new KeyRun(this.last.kernel.rewound());
    return requests.map((request) => new KeyCounter(request, run));
  }
}

export class KeyCounter {
  private readonly sample: KeySample;
  private readonly watched: WatchedKeys | null;
  private readonly heavy: HeavyCounter;
  private readonly coded: DictionaryCounts;
  /** As `addToPartitions` in kernel.wat keeps them: two 64-bit totals for each partition. */
  private readonly partitionTotals: Int32Array;
  private readonly isCast: boolean;
  private unit = 0;
  private readRows = 0;
  private totals: { -readonly [K in Exclude<keyof UnitCounts, 'heavy'>]: UnitCounts[K] };

  constructor(
    private readonly request: CountRequest,
    private readonly run: KeyRun,
  ) {
    const { detail, watch, partitions } = request;
    this.sample = new KeySample(detail);
    this.watched = watch && new WatchedKeys(detail, watch);
    this.heavy = new HeavyCounter(run.kernel);
    this.coded = new DictionaryCounts(run.kernel, (columns, weights) =>
      this.addWeighted(columns, weights.length, weights, null),
    );
    this.partitionTotals = run.kernel.words(4 * partitions);
    this.isCast = isCast(request);
    this.totals = this.noTotals();
  }

  add(raw: readonly Column[], rows: number, weighed: RowWeights | null): void {
    if (weighed) this.addWeighted(raw, rows, weighed.bytes, weighed.hashes);
    else if (!this.coded.add(raw, rows)) this.addWeighted(raw, rows, null, null);
    this.readRows += rows;
  }

  addWeighted(
    raw: readonly Column[],
    rows: number,
    weights: Int32Array | null,
    marks: Int32Array | null,
  ): void {
    const { run, totals } = this;
    const { keyTypes, ansi, partitions } = this.request;
    const columns = raw.map((column, at) => hashedColumn(column, keyTypes[at]!, ansi));
    for (let from = 0; from < rows; from += RUN_ROWS) {
      const length = Math.min(RUN_ROWS, rows - from);
      let wasNull = run.isNull;
      run.marks = marks?.subarray(from) ?? null;
      if (this.isCast) {
        run.load(raw, from, length);
        wasNull = run.hasNulls ? run.isNull.slice() : new Uint8Array(length);
        run.marks ??= run.hashes.slice();
      }
      run.load(columns, from, length);
      if (weights) run.weights.set(weights.subarray(from, from + length));
      else run.weights.fill(1);
      totals.rows += run.kernel.loops.addToPartitions(
        run.hashes.byteOffset,
        run.weights.byteOffset,
        this.partitionTotals.byteOffset,
        partitions,
        length,
      );
      this.heavy.add(run, Math.max(totals.rows, this.readRows));
      this.sample.add(run, this.unit);
      this.watched?.add(run, this.unit);
      if (run.hasNulls) this.addNulls(wasNull);
    }
  }

  /** Counts what waits on the dictionaries seen so far, whose memory a reader may then reuse. */
  endDictionaries(): void {
    this.coded.flush();
  }

  endUnit(): UnitCounts {
    this.endDictionaries();
    const { partitionTotals: halves, totals } = this;
    const { partitions } = this.request;
    for (let at = 0; at < 2 * partitions; at++) {
      const rows = (halves[2 * at]! >>> 0) + halves[2 * at + 1]! * 2 ** 32;
      if (rows > 0) totals.partitionRows[hashPartition(at - 2 ** 31, partitions)]! += rows;
    }
    halves.fill(0);
    this.totals = this.noTotals();
    this.readRows = 0;
    this.unit++;
    return { ...totals, heavy: this.heavy.take() };
  }

  threadCounts(): ThreadCounts {
    const { sample, watched } = this;
    sample.drain();
    watched?.drain();
    return {
      buckets: this.heavy.buckets,
      sample: sample.keys.copy(SharedArrayBuffer),
      level: sample.level,
      watched: watched?.keys.copy() ?? null,
    };
  }

  private noTotals(): KeyCounter['totals'] {
    const partitionRows = new Float64Array(this.request.partitions);
    return { rows: 0, nullRows: 0, uncastableRows: 0, partitionRows, nullPartitionRows: null };
  }

  private addNulls(wasNull: Uint8Array): void {
    const { totals } = this;
    const { partitions, dropsNulls } = this.request;
    const { isNull, hashes, weights, length } = this.run;
    const nullPartitionRows = (totals.nullPartitionRows ??= new Float64Array(partitions));
    for (let row = 0; row < length; row++) {
      const weight = Math.imul(isNull[row]!, weights[row]!);
      if (weight === 0) continue;
      const partition = hashPartition(hashes[row]!, partitions);
      if (wasNull[row]) totals.nullRows += weight;
      else totals.uncastableRows += weight;
      if (wasNull[row] && dropsNulls) totals.partitionRows[partition]! -= weight;
      else nullPartitionRows[partition]! += weight;
    }
  }
}
