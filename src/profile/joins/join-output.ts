// A join's output rows. Keys with counts on both sides are multiplied out one by one.
import type { JoinType } from '../../contract/terms.js';
import { hashPartition } from '../../spark/hash.js';
import { joinedRows, keepsUnmatched } from '../../spark/join-rules.js';
import { SIDE_NAMES } from '../../spark/shuffle.js';
import { maximum, sum } from '../../spark/statistics.js';
import { addInto } from '../counting/pass-counts.js';
import { bounded, lowerBound, rounded, upperBound, type Figure } from '../figure.js';
import { uniteKeys, type KeyTable } from '../keys/key-table.js';
import { hasNull, keyValues } from '../keys/packed-keys.js';
import { topKeys } from '../keys/top-keys.js';
import { LISTED_KEYS, type JoinedKey, type JoinProfile } from '../profile.js';
import type { KeyStats } from '../statistics/key-stats.js';
import { listedKeys } from '../statistics/side-profile.js';
import { addRest, allowForUnseen, type Ordinary, type Pair } from './join-estimates.js';
import { PartitionLoads } from './partition-loads.js';

function joinedFigure(how: JoinType, [left, right]: Pair<Figure>, canMatch: boolean): Figure {
  const value = joinedRows(how, left.value, right.value, canMatch);
  if (left.kind === 'exact' && right.kind === 'exact') return { kind: 'exact', value };
  const corners = [lowerBound(left), upperBound(left)].flatMap((rows) => [
    joinedRows(how, rows, lowerBound(right), canMatch),
    joinedRows(how, rows, upperBound(right), canMatch),
  ]);
  return bounded(value, Math.min(...corners), Math.max(...corners));
}

class JoinSizer {
  readonly loads: PartitionLoads;
  /** The notable keys of both sides and then, unless one side is complete, the hash sample's. */
  private readonly keys: KeyTable;
  /** Of each notable key; 0 where a sample cannot tell it from noise. */
  private readonly listableOutput: Float64Array;
  private readonly ordinary: Ordinary = { rows: [[], []], output: [] };
  /** Rows that could match, in each partition, whose keys have not been multiplied out. */
  private readonly rest: Pair<Float64Array>;
  private readonly missed: Pair<Float64Array>;
  private readonly matched = [0, 0];
  private readonly isSampled: boolean;
  /** Whether one side's keys are all known, so that what is left of the other matches nothing. */
  private readonly isCovered: boolean;

  constructor(
    private readonly how: JoinType,
    private readonly sides: Pair<KeyStats>,
  ) {
    const { partitions } = sides[0].passCounts.request;
    this.loads = new PartitionLoads(partitions);
    this.keys = uniteKeys(this.both(({ notable }) => notable));
    this.listableOutput = new Float64Array(this.keys.length);
    this.isSampled = sides.some(({ fraction }) => fraction < 1);
    this.isCovered = sides.some(({ passCounts }) => passCounts.isComplete);
    this.missed = this.both(() => new Float64Array(partitions));
    this.rest = this.both(({ partitionRows, nullPartitionRows }) =>
      partitionRows.map((rows, at) => rows - nullPartitionRows[at]!),
    );
  }

  size(): void {
    const { keys, isCovered } = this;
    const level = Math.max(...this.both(({ passCounts }) => passCounts.sample.level));
    for (const sampled of isCovered ? [] : this.both(({ passCounts }) => passCounts.sample.keys)) {
      keys.addAll(sampled, level);
    }
    // The order of the keys depends on the threads, and a sum of fractions on its order.
    const order = Array.from({ length: keys.length }, (_, id) => id);
    if (this.isSampled || !isCovered) order.sort((a, b) => keys.hashes[a]! - keys.hashes[b]!);
    for (const id of order) if (!hasNull(keys, id)) this.addKey(id);
    if (!isCovered) addRest(this.loads, this.rest, this.ordinary, level);
    this.addUnmatched(0);
    this.addUnmatched(1);
  }

  namedKeys(): JoinedKey[] {
    const { keys, how } = this;
    const named = new Set(topKeys(keys, this.listableOutput, LISTED_KEYS));
    for (const listed of this.both((keyStats) => listedKeys(keyStats))) {
      for (let id = 0; id < listed.length; id++) named.add(keys.find(listed, id));
    }
    const values = keyValues(keys, [...named], this.sides[0].passCounts.request.keyTypes);
    const joined = [...named].map((id, at) => {
      const rows = this.both((keyStats) => keyStats.countRows(keys, id));
      return {
        value: values[at]!,
        hash: keys.hashes[id]!,
        leftRows: rounded(rows[0]),
        rightRows: rounded(rows[1]),
        outputRows: rounded(joinedFigure(how, rows, !hasNull(keys, id))),
      };
    });
    return joined.sort((a, b) => b.outputRows.value - a.outputRows.value || a.hash - b.hash);
  }

  private both<T>(of: (keyStats: KeyStats) => T): Pair<T> {
    return [of(this.sides[0]), of(this.sides[1])];
  }

  private addKey(id: number): void {
    const { keys, loads, ordinary, isSampled } = this;
    const rows = this.both((keyStats) => keyStats.countRows(keys, id));
    const output = joinedFigure(this.how, rows, true);
    const partition = hashPartition(keys.hashes[id]!, loads.partitions);
    const isOrdinary = id >= this.listableOutput.length;
    loads.add(partition, output, isSampled);
    rows.forEach(({ value }, side) => {
      this.rest[side]![partition]! -= value;
      if (rows[1 - side]!.value > 0) this.matched[side]! += value;
      else this.missed[side]![partition]! += value;
      if (isOrdinary) ordinary.rows[side]!.push(value);
    });
    if (isOrdinary) ordinary.output.push(output.value);
    else if (!isSampled || lowerBound(output) > output.value / 2)
      this.listableOutput[id] = output.value;
  }

  private addUnmatched(side: 0 | 1): void {
    const { loads, how, isCovered } = this;
    const [rest, missed, matched] = [this.rest[side], this.missed[side], this.matched[side]!];
    const keeps = keepsUnmatched(how, SIDE_NAMES[side]);
    if (keeps) loads.addExact(this.sides[side].nullPartitionRows);
    if (keeps && isCovered) loads.addExact(rest);
    // What one more match would do to the output.
    const effect = keeps ? -1 : Number(how === 'semi' && side === 0);
    const opposite = this.sides[1 - side]!;
    if (effect === 0 || opposite.fraction === 1) return;
    const missedShare = isCovered ? 1 : sum(missed) / (sum(missed) + matched || 1);
    addInto(missed, rest, missedShare);
    allowForUnseen(loads, opposite, missed, matched + (1 - missedShare) * sum(rest), effect);
  }
}

export function joinOutput(how: JoinType, sides: Pair<KeyStats>): Omit<JoinProfile, 'right'> {
  const sizer = new JoinSizer(how, sides);
  sizer.size();
  const { loads } = sizer;
  const figures = Array.from({ length: loads.partitions }, (_, at) => rounded(loads.at(at)));
  const partitionOutputRows = figures.map(({ value }) => Math.max(0, value));
  return {
    outputRows: rounded(loads.at(loads.partitions)),
    partitionOutputRows,
    largestPartitionOutputRows: bounded(
      maximum(partitionOutputRows),
      maximum(figures.map(lowerBound)),
      maximum(figures.map(upperBound)),
    ),
    keys: sizer.namedKeys(),
  };
}
