import type { KeyValue } from '../../contract/terms.js';
import type { PlainColumn } from '../../data/columns/column.js';
import { valueText } from '../../data/columns/values.js';
import type { HashedKeys } from './chunk-keys.js';

/** A key with its measures, in the order in which the count gives them. */
export interface MeasuredKey {
  readonly value: KeyValue;
  readonly hash: number;
  readonly measures: readonly number[];
}

/** Spelling a key is slow, so it waits until this many chunks are held for it. */
const MOST_HELD_CHUNKS = 64;

class Candidate {
  private text: KeyValue | null = null;

  constructor(
    readonly amount: number,
    readonly hash: number,
    readonly measures: readonly number[],
    private columns: readonly PlainColumn[],
    private readonly row: number,
  ) {}

  /** Spelling it lets go of its chunk. */
  spelled(): KeyValue {
    this.text ??= this.columns.map((column) => valueText(column, this.row));
    this.columns = [];
    return this.text;
  }
}

const valueOrder = (a: Candidate, b: Candidate): number =>
  JSON.stringify(a.spelled()) < JSON.stringify(b.spelled()) ? -1 : 1;

/** The `count` keys with the largest amounts above 0, ties by hash, among keys that come once each. */
export class LeadingKeys {
  private candidates: Candidate[] = [];
  private heldChunks = 0;
  /** Of the last of the leaders, once there are enough. */
  private leastAmount = Number.MIN_VALUE;
  private leastHash = 2 ** 31 - 1;

  constructor(private readonly count: number) {}

  /** It keeps the keys' columns, but not the other arrays. */
  offer(
    amounts: Float64Array,
    { hashes, columns }: HashedKeys,
    measures: readonly Float64Array[],
  ): void {
    const { candidates, count } = this;
    const before = candidates.length;
    if (before === 0 && amounts.length > count) this.raiseBar(amounts, hashes);
    for (
      let row = this.next(amounts, hashes, 0);
      row >= 0;
      row = this.next(amounts, hashes, row + 1)
    )
      candidates.push(
        new Candidate(amounts[row]!, hashes[row]!, valuesAt(measures, row), columns, row),
      );
    if (candidates.length >= 2 * count) this.trim();
    if (candidates.length > before && ++this.heldChunks % MOST_HELD_CHUNKS === 0)
      for (const candidate of this.candidates) candidate.spelled();
  }

  /** The largest first. */
  list(): MeasuredKey[] {
    return this.candidates
      .sort((a, b) => b.amount - a.amount || a.hash - b.hash || valueOrder(a, b))
      .slice(0, this.count)
      .map((each) => ({ value: each.spelled(), hash: each.hash, measures: each.measures }));
  }

  private next(amounts: Float64Array, hashes: Int32Array, from: number): number {
    const { leastAmount, leastHash } = this;
    for (let row = from; row < amounts.length; row++) {
      const amount = amounts[row]!;
      if (amount > leastAmount || (amount === leastAmount && hashes[row]! <= leastHash)) return row;
    }
    return -1;
  }

  /** To the last of the `count` best of these, which typed arrays sort much faster than objects. */
  private raiseBar(amounts: Float64Array, hashes: Int32Array): void {
    const sorted = amounts.slice().sort();
    const last = sorted.length - this.count;
    const amount = sorted[last]!;
    if (amount < this.leastAmount) return;
    const tied = hashes.filter((_, row) => amounts[row] === amount).sort();
    [this.leastAmount, this.leastHash] = [amount, tied[sorted.lastIndexOf(amount) - last]!];
  }

  private trim(): void {
    const { candidates } = this;
    const [amounts, hashes] = [
      new Float64Array(candidates.length),
      new Int32Array(candidates.length),
    ];
    for (let at = 0; at < candidates.length; at++) {
      amounts[at] = candidates[at]!.amount;
      hashes[at] = candidates[at]!.hash;
    }
    this.raiseBar(amounts, hashes);
    this.candidates = [];
    for (let at = this.next(amounts, hashes, 0); at >= 0; at = this.next(amounts, hashes, at + 1))
      this.candidates.push(candidates[at]!);
  }
}

function valuesAt(measures: readonly Float64Array[], row: number): number[] {
  return measures.map((measure) => measure[row]!);
}
