import type { KeyValue } from '../spark/shuffle.js';
import type { Setting, StrategyId } from './plan.js';

export interface Remedy {
  /** The leading strategy. */
  readonly strategy: StrategyId;
  /** All that it combines, the leading one first; what `--strategy a,b` takes. */
  readonly strategies: readonly StrategyId[];
  /** What it does here, with its numbers. It never quotes a key's value. */
  readonly reason: string;
  readonly partitions: number;
  /** The keys it treats apart, and over how many tasks each is spread. */
  readonly keys: readonly { readonly value: KeyValue; readonly salts: number }[];
  readonly settings: readonly Setting[];
  /** From the cost model: how many times faster than Spark's defaults, and the skew ratio left. */
  readonly predictedSpeedup: number;
  readonly predictedSkewRatio: number;
}

export interface Rejection {
  readonly strategy: StrategyId;
  readonly reason: string;
}

export interface Advice {
  /** Best first; empty when there is nothing to do. */
  readonly plan: readonly Remedy[];
  readonly rejected: readonly Rejection[];
  /** What Spark does by itself at this scale. */
  readonly sparkDefault: readonly ('broadcast' | 'aqe' | 'prune')[];
  /** For small data: the `--scale` from which this shape hurts, and for which the plan is ranked. */
  readonly hurtsFromScale: number | null;
  /** Short sentences that go with the plan: "Spark already handles this", and the like. */
  readonly remarks: readonly string[];
}
