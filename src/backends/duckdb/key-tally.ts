// From the counts of each key, as they stream out of DuckDB, to the figures of a Profile.
import type { KeyCountsSql, Measure } from '../../codegen/duckdb/print-key-counts.js';
import { exact } from '../../profile/figure.js';
import { LISTED_KEYS, type JoinProfile, type SideProfile } from '../../profile/profile.js';
import { LISTED_WIDE_KEYS } from '../../profile/statistics/side-profile.js';
import { hashPartition } from '../../spark/hash.js';
import { keyId } from '../../spark/shuffle.js';
import { maximum, sum } from '../../spark/statistics.js';
import type { HashedKeys } from './chunk-keys.js';
import { LeadingKeys, type MeasuredKey } from './leading-keys.js';

/** The rows that a join makes of one key. A key with a null in it cannot match. */
export type JoinRule = (leftRows: number, rightRows: number, canMatch: boolean) => number;

export type SideCounts = Omit<SideProfile, 'input' | 'inputRows' | 'width'>;

/** A chunk of keys, each with its partition and whether it has a null. */
interface Counts {
  readonly keys: HashedKeys;
  readonly measures: readonly Float64Array[];
  readonly partitions: Int32Array;
  readonly hasNull: Uint8Array;
}

function addByPartition(totals: Float64Array, amounts: Float64Array, partitions: Int32Array): void {
  for (let row = 0; row < amounts.length; row++) totals[partitions[row]!]! += amounts[row]!;
}

function findPartitions(hashes: Int32Array, count: number, partitions: Int32Array): void {
  for (let row = 0; row < hashes.length; row++)
    partitions[row] = hashPartition(hashes[row]!, count);
}

function markNulls(hasNull: Uint8Array, nulls: Uint8Array): void {
  for (let row = 0; row < hasNull.length; row++) hasNull[row]! |= nulls[row]!;
}

function distinctKeys(keys: readonly MeasuredKey[]): MeasuredKey[] {
  return [...new Map(keys.map((key) => [keyId(key.value), key])).values()];
}

class SideTally {
  /** One more than is listed, to know the largest of the rest. */
  readonly leaders = new LeadingKeys(LISTED_KEYS + 1);
  private readonly widest = new LeadingKeys(LISTED_WIDE_KEYS);
  private readonly byPartition = new Map<Measure, Float64Array>();
  private distinct = 0;
  private nullRows = 0;
  private merges = false;

  /** `places` says which of the count's measures are this side's. */
  constructor(
    readonly places: ReadonlyMap<Measure, number>,
    partitions: number,
  ) {
    for (const name of ['rows', 'tasks', 'bytes', 'uncastable'] as const)
      if (places.has(name)) this.byPartition.set(name, new Float64Array(partitions));
  }

  add({ keys, measures, partitions, hasNull }: Counts): void {
    const measure = (name: Measure): Float64Array | undefined =>
      measures[this.places.get(name) ?? -1];
    const [rows, bytes, merges] = [measure('rows')!, measure('bytes'), measure('merges')];
    for (const [name, totals] of this.byPartition)
      addByPartition(totals, measure(name)!, partitions);
    let [distinct, nullRows] = [0, 0];
    for (let row = 0; row < rows.length; row++) {
      if (rows[row]! > 0) distinct++;
      if (hasNull[row]) nullRows += rows[row]!;
    }
    this.distinct += distinct;
    this.nullRows += nullRows;
    this.merges ||= merges?.some((differs, row) => differs > 0 && !hasNull[row]) ?? false;
    this.leaders.offer(rows, keys, measures);
    if (bytes) this.widest.offer(bytes, keys, measures);
  }

  read({ measures }: MeasuredKey, name: Measure): number | undefined {
    return measures[this.places.get(name) ?? -1];
  }

  counts(isAggregate: boolean): SideCounts {
    const listed = (name: Measure): number[] | null =>
      this.byPartition.has(name) ? Array.from(this.byPartition.get(name)!, Math.round) : null;
    const leaders = this.leaders.list();
    const [runnerUp] = leaders.splice(LISTED_KEYS);
    const top = distinctKeys([...leaders, ...this.widest.list()]).map((key) => {
      const [rows, bytes] = [this.read(key, 'rows')!, this.read(key, 'bytes')];
      const identical = bytes === undefined ? null : this.read(key, 'varies') === 0;
      const rowBytes = bytes === undefined ? null : bytes / rows;
      return { value: key.value, hash: key.hash, rows: exact(rows), rowBytes, identical };
    });
    const [partitionRows, partials] = [listed('rows')!, listed('tasks')!];
    const uncastableRows = sum(listed('uncastable') ?? []);
    return {
      rows: exact(sum(partitionRows)),
      nullRows: exact(this.nullRows - uncastableRows),
      uncastableRows,
      castMergesKeys: this.merges,
      distinct: exact(this.distinct),
      top: top.sort((a, b) => b.rows.value - a.rows.value || a.hash - b.hash),
      largestUnlistedRows: exact(runnerUp ? this.read(runnerUp, 'rows')! : 0),
      partitionRows,
      largestPartitionRows: exact(maximum(partitionRows)),
      partitionBytes: listed('bytes'),
      heavyPartitions: [],
      partials: isAggregate ? { partitionRows: partials, largest: exact(maximum(partials)) } : null,
      fraction: 1,
    };
  }
}

export class KeyTally {
  readonly sides: readonly SideTally[];
  /** Of a join: the pairs of rows with equal keys. */
  pairs = 0;
  private readonly productive = new LeadingKeys(LISTED_KEYS);
  private readonly outputRows: Float64Array;
  /** Used again for each chunk. */
  private scratch = {
    partitions: new Int32Array(0),
    hasNull: new Uint8Array(0),
    output: new Float64Array(0),
  };

  constructor(
    measures: KeyCountsSql['measures'],
    private readonly partitions: number,
    private readonly rule: JoinRule | null,
  ) {
    this.outputRows = new Float64Array(partitions);
    this.sides = (rule ? [0, 1] : [0]).map((at) => {
      const own = measures.flatMap(({ side, name }, place) =>
        side === at ? [[name, place] as const] : [],
      );
      return new SideTally(new Map(own), partitions);
    });
  }

  add(keys: HashedKeys, measures: readonly Float64Array[]): void {
    const { length } = keys.hashes;
    if (length > this.scratch.output.length)
      this.scratch = {
        partitions: new Int32Array(length),
        hasNull: new Uint8Array(length),
        output: new Float64Array(length),
      };
    const partitions = this.scratch.partitions.subarray(0, length);
    const hasNull = this.scratch.hasNull.subarray(0, length).fill(0);
    findPartitions(keys.hashes, this.partitions, partitions);
    for (const { nulls } of keys.columns) if (nulls) markNulls(hasNull, nulls);
    const counts = { keys, measures, partitions, hasNull };
    for (const side of this.sides) side.add(counts);
    if (this.rule) this.addOutput(counts, this.rule);
  }

  joinOutput(): Omit<JoinProfile, 'right'> {
    const listed = this.sides.flatMap(({ leaders }) => leaders.list().slice(0, LISTED_KEYS));
    const keys = distinctKeys([...this.productive.list(), ...listed]).map((key) => {
      const [left, right] = this.sides.map((side) => side.read(key, 'rows')!) as [number, number];
      return {
        value: key.value,
        hash: key.hash,
        leftRows: exact(left),
        rightRows: exact(right),
        outputRows: exact(this.rule!(left, right, !key.value.includes(null))),
      };
    });
    const partitionOutputRows = [...this.outputRows];
    return {
      outputRows: exact(sum(partitionOutputRows)),
      partitionOutputRows,
      largestPartitionOutputRows: exact(maximum(partitionOutputRows)),
      keys: keys.sort((a, b) => b.outputRows.value - a.outputRows.value || a.hash - b.hash),
    };
  }

  private addOutput({ keys, measures, partitions, hasNull }: Counts, rule: JoinRule): void {
    const [left, right] = this.sides.map(({ places }) => measures[places.get('rows')!]!);
    const output = this.scratch.output.subarray(0, partitions.length);
    let pairs = 0;
    for (let row = 0; row < output.length; row++) {
      output[row] = rule(left![row]!, right![row]!, hasNull[row] === 0);
      if (hasNull[row] === 0) pairs += left![row]! * right![row]!;
    }
    this.pairs += pairs;
    addByPartition(this.outputRows, output, partitions);
    this.productive.offer(output, keys, measures);
  }
}
