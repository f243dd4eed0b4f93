import type { SparkType } from '../../spark/types.js';
import { compareAt } from '../rows/order.js';
import { IntBuffer } from '../rows/rows.js';
import { Vector } from '../rows/vector.js';
import type { Accumulator, Grouped } from './accumulator.js';

const NONE = -1;

/** `min` or `max`. Only a batch's best value for a group is copied, and only if it is a record. */
export class Extreme implements Accumulator {
  readonly stateTypes: readonly SparkType[];
  private readonly records: Vector;
  private readonly result: Vector;
  private readonly recordIds = new IntBuffer();
  private readonly bestRows = new IntBuffer();
  private groups = 0;

  /** `direction` is 1 for the greatest value and -1 for the least. */
  constructor(
    type: SparkType,
    private readonly direction: 1 | -1,
  ) {
    this.stateTypes = [type];
    this.records = new Vector(type);
    this.result = new Vector(type);
  }

  get byteSize(): number {
    return this.records.byteSize + 8 * this.groups;
  }

  update(input: Vector, { groupIds, from, to, groups }: Grouped): void {
    const { records, direction } = this;
    const { nulls } = input;
    const recordIds = this.recordIds.take(groups).fill(NONE, this.groups, groups);
    const bestRows = this.bestRows.take(groups).fill(NONE, this.groups, groups);
    this.groups = groups;
    for (let row = from; row < to; row++) {
      if (nulls !== null && nulls[row] === 1) continue;
      const best = bestRows[groupIds[row]!]!;
      if (best === NONE || direction * compareAt(input, row, input, best) > 0) {
        bestRows[groupIds[row]!] = row;
      }
    }
    for (let row = from; row < to; row++) {
      const group = groupIds[row]!;
      if (bestRows[group] !== row) continue;
      bestRows[group] = NONE;
      const record = recordIds[group]!;
      if (record !== NONE && direction * compareAt(input, row, records, record) <= 0) continue;
      recordIds[group] = records.length;
      records.appendRange(input, row, row + 1);
    }
  }

  merge([state]: readonly Vector[], rows: Grouped): void {
    this.update(state!, rows);
  }

  states(groups: number): Vector[] {
    this.result.clear();
    this.result.appendRows(this.records, this.recordIds.take(groups), 0, groups, true);
    return [this.result];
  }

  results(groups: number): Vector[] {
    return this.states(groups);
  }

  clear(): void {
    this.records.clear();
    this.groups = 0;
  }
}
