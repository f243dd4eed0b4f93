// A Plan is what the engine runs, the cost model prices and the code generators write.
import type { KeyValue, PredictedFiles, Setting, StrategyId } from '../contract/terms.js';
import type { Binning } from '../spark/bins.js';
import type { AdaptiveSettings } from '../spark/settings.js';
import type { Shuffle, SideName } from '../spark/shuffle.js';

export interface SaltedKey {
  readonly value: KeyValue;
  readonly leftSalts: number;
  /** 1 unless the right side of a join is spread too. */
  readonly rightSalts: number;
}

/** How a branch's rows reach their tasks. Key values are of the shuffle's `keyTypes`. */
export type Routing =
  | { readonly step: 'hash' }
  /**
   * Shuffles on (key, int salt); keys not listed have salt 0. A row draws its share from a hash of
   * its other flat columns. In a join, a key has a grid of leftSalts × rightSalts cells, where cell
   * (i, j) is salt i × rightSalts + j: a left row draws i and is copied to every j, and a right
   * row draws j and is copied to every i. A group is finished by a second shuffle on the key.
   */
  | { readonly step: 'salted'; readonly keys: readonly SaltedKey[] }
  /** Join: the key gains a bin of its range. A side that Spark broadcast is broadcast still. */
  | {
      readonly step: 'binned';
      readonly binning: Binning;
      readonly broadcast: SideName | null;
      /** If only these keys are binned. All other rows then have bin 0, and one copy. */
      readonly keys?: readonly { readonly value: KeyValue }[];
    }
  /** Join: this side's rows go to every map task of the other, with no shuffle. */
  | { readonly step: 'broadcast'; readonly side: SideName }
  /** Join: null keys match nothing, so those that the join keeps go straight to the result. */
  | { readonly step: 'bypass' }
  /** By ranges of the key, from bounds sampled at run time. */
  | { readonly step: 'range' }
  /**
   * Window: each listed key is cut into ranges of the order, from a sample. Shuffles on (key, int
   * slice), from slice 1; other keys have slice 0. Each slice is sent the state of those before it.
   */
  | {
      readonly step: 'sliced';
      readonly keys: readonly { readonly value: KeyValue; readonly slices: number }[];
    }
  /** Listed keys go where the table says; the rest are hashed over partitions 0 to `hashed` - 1. */
  | {
      readonly step: 'table';
      readonly keys: readonly { readonly value: KeyValue; readonly partition: number }[];
      readonly hashed: number;
    }
  /** Write: rows are dealt out evenly, whatever their key. */
  | { readonly step: 'round-robin' };

/** Which rows a branch takes from each side, of those that no earlier branch took. */
export type RowSelection =
  /** Compared null-safely. */
  | { readonly kind: 'keys'; readonly keys: readonly KeyValue[] }
  /** A null in any key column, after the cast. */
  | { readonly kind: 'null-keys' }
  | { readonly kind: 'rest' };

export interface Branch {
  readonly rows: RowSelection;
  readonly routing: Routing;
}

/** Adaptive execution over a plan's shuffles: skew splitting for a join, REBALANCE for a write. */
export interface Adaptive {
  readonly settings: AdaptiveSettings;
  /** How many times the data here production is. */
  readonly scale: number;
  /** What one row here weighs in production's shuffle files: width, compression and scale. */
  readonly bytesPerRow: Readonly<Record<SideName, number>>;
  /** How many of production's map tasks one map task here stands for. */
  readonly tasksPerMap: Readonly<Record<SideName, number>>;
}

export interface Plan {
  readonly shuffle: Shuffle;
  /** Empty for the plain shuffle. */
  readonly strategies: readonly StrategyId[];
  /** The last takes the `rest`. The result is the union of their results. */
  readonly branches: readonly Branch[];
  readonly partitions: number;
  /** Whether `where` and `selected` apply before the shuffle, or only to the rows it delivers. */
  readonly pushdown: boolean;
  /** Whether map tasks aggregate before the shuffle; always so for `aggregate`. */
  readonly combine: boolean;
  /** The sides whose rows are dealt round robin over `partitions` tasks right after the read. */
  readonly spreadScans: readonly SideName[];
  /** Semi or anti join: the sides that lose their duplicates first, in each map task and then in all. */
  readonly dedupes: readonly SideName[];
  /**
   * A query's join: on these sides a row with a null in its key, which can match nothing, goes to
   * any partition. That takes one more test in the condition, or one of `settings`. On the `dropped`
   * sides the join does not keep such a row, so a test filters it out before the shuffle.
   */
  readonly spreadNulls?: {
    readonly sides: readonly SideName[];
    readonly dropped: readonly SideName[];
    readonly by: 'test' | 'setting';
  };
  readonly adaptive: Adaptive | null;
  readonly settings: readonly Setting[];
  /** Write: set where the table's format lays out the files, under `settings`. */
  readonly files?: PredictedFiles;
}
