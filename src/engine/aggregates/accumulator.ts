import type { SparkType } from '../../spark/types.js';
import type { Vector } from '../rows/vector.js';

/** Rows `from` up to `to` of a batch, and the group of each. Groups are numbered below `groups`. */
export interface Grouped {
  readonly groupIds: Int32Array;
  readonly from: number;
  readonly to: number;
  readonly groups: number;
}

/** One aggregate's state for many groups. What it returns is valid until `clear`. */
export interface Accumulator {
  /** The columns in which a partial result crosses a shuffle. */
  readonly stateTypes: readonly SparkType[];
  readonly byteSize: number;
  /** `input` is null only for the count of rows. */
  update(input: Vector | null, rows: Grouped): void;
  merge(states: readonly Vector[], rows: Grouped): void;
  states(groups: number): Vector[];
  /** The result column and then, for float sums, the two that `ResultShape` describes. */
  results(groups: number): Vector[];
  clear(): void;
}
