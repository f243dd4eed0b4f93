// What a shuffle of a query asks of the engine beyond its Plan.
import type { Shuffle, SideName } from '../spark/shuffle.js';
import type { Field } from '../spark/types.js';
import type { PairCondition } from './conditions/pair-condition.js';

export interface QueryWork {
  /** What a join tests beside its keys. One with no key always has a condition. */
  readonly condition: PairCondition | null;
  /** A NOT IN: a null on the right removes every row. */
  readonly isNullAware: boolean;
  /** Each map task of the left side is joined with each of the right, and nothing is shuffled. */
  readonly isCartesian: boolean;
  /** The last key column is Spark's hash of the others, as the engine cannot hash nested values. */
  readonly hasOwnHash: boolean;
  /** The columns that name the folders which the rows are written to; null if they are not written. */
  readonly folders: readonly Field[] | null;
}

/** An earlier shuffle has already put this side's rows in their partitions. */
export function isShuffledAlready(shuffle: Shuffle, name: SideName): boolean {
  const side = shuffle.operation === 'join' ? shuffle[name] : shuffle.left;
  return side.isInPlace === true || side.reuses !== undefined;
}

/** As the result sees it: a write's key is its folders, whatever it was shuffled by. */
export function asWritten(shuffle: Shuffle, query: QueryWork | null): Shuffle {
  if (!query || shuffle.operation !== 'write') return shuffle;
  return {
    ...shuffle,
    left: { ...shuffle.left, key: query.folders ?? [] },
    context: { ...shuffle.context!, makesFolders: query.folders !== null },
  };
}
