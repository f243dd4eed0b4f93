import type { KeyValue } from '../../contract/terms.js';
import { valueText } from '../../data/columns/values.js';
import type { HashedKeys } from './chunk-keys.js';

/** A key with its measures, in the order in which the count gives them. */
export interface MeasuredKey {
  readonly value: KeyValue;
  readonly hash: number;
  readonly measures: readonly number[];
}

interface Candidate {
  readonly amount: number;
  readonly hash: number;
  key: MeasuredKey | (() => MeasuredKey);
}

function spelled(candidate: Candidate): MeasuredKey {
  if (typeof candidate.key === 'function') candidate.key = candidate.key();
  return candidate.key;
}

const valueOrder = (a: Candidate, b: Candidate): number =>
  JSON.stringify(spelled(a).value) < JSON.stringify(spelled(b).value) ? -1 : 1;

/** The `count` keys with the largest amounts above 0, ties by hash, among keys that come once each. */
export class LeadingKeys {
  private readonly candidates: Candidate[] = [];
  /** Of the last of the leaders, once there are enough. */
  private leastAmount = Number.MIN_VALUE;
  private leastHash = Infinity;

  constructor(private readonly count: number) {}

  offer(amounts: Float64Array, keys: HashedKeys, measures: readonly Float64Array[]): void {
    const { hashes, columns } = keys;
    const { leastAmount, leastHash } = this;
    const keyAt = (row: number) => (): MeasuredKey => ({
      value: columns.map((column) => valueText(column, row)),
      hash: hashes[row]!,
      measures: measures.map((measure) => measure[row]!),
    });
    for (let row = 0; row < amounts.length; row++) {
      const amount = amounts[row]!;
      if (amount > leastAmount || (amount === leastAmount && hashes[row]! <= leastHash))
        this.candidates.push({ amount, hash: hashes[row]!, key: keyAt(row) });
    }
    if (this.candidates.length >= 2 * this.count) this.list();
  }

  /** The largest first. Spelling them lets go of their chunks. */
  list(): MeasuredKey[] {
    const { candidates, count } = this;
    candidates.sort((a, b) => b.amount - a.amount || a.hash - b.hash || valueOrder(a, b));
    candidates.splice(count);
    const last = candidates[count - 1];
    if (last) [this.leastAmount, this.leastHash] = [last.amount, last.hash];
    return candidates.map(spelled);
  }
}
