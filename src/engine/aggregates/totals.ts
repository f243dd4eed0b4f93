import { withRoom } from '../../data/memory/arrays.js';
import type { SparkType } from '../../spark/types.js';
import { DOUBLE, doubleVector, asFloats, LONG } from '../rows/rows.js';
import { Vector } from '../rows/vector.js';
import type { Accumulator, Grouped } from './accumulator.js';

export const TWO_32 = 2 ** 32;

/** A few running totals for each group, which merge by adding. The first counts its values. */
export class Totals implements Accumulator {
  readonly stateTypes: readonly SparkType[];
  protected readonly totals: Float64Array[];
  protected groups = 0;

  constructor(count: number) {
    this.totals = Array.from({ length: count }, () => new Float64Array(0));
    this.stateTypes = this.totals.map(() => DOUBLE);
  }

  get byteSize(): number {
    return 8 * this.totals.length * this.groups;
  }

  update(input: Vector | null, rows: Grouped): void {
    this.prepare(rows);
    const { groupIds, from, to } = rows;
    const counts = this.totals[0]!;
    const nulls = input?.nulls ?? null;
    if (nulls === null) for (let row = from; row < to; row++) counts[groupIds[row]!]!++;
    else for (let row = from; row < to; row++) counts[groupIds[row]!]! += 1 - nulls[row]!;
  }

  merge(states: readonly Vector[], rows: Grouped): void {
    this.prepare(rows);
    const { groupIds, from, to } = rows;
    this.totals.forEach((total, at) => {
      const partial = asFloats(states[at]!);
      for (let row = from; row < to; row++) total[groupIds[row]!]! += partial[row]!;
    });
  }

  states(groups: number): Vector[] {
    this.reserve(groups);
    return this.totals.map((total) => doubleVector(total, groups));
  }

  results(groups: number): Vector[] {
    this.reserve(groups);
    const counts = this.totals[0]!;
    const result = new Vector(LONG);
    result.extend(groups, false);
    for (let group = 0; group < groups; group++) {
      result.words[2 * group] = counts[group]!;
      result.words[2 * group + 1] = counts[group]! / TWO_32;
    }
    return [result];
  }

  clear(): void {
    for (const total of this.totals) total.fill(0, 0, this.groups);
    this.groups = 0;
  }

  protected prepare({ groups }: Grouped): void {
    this.reserve(groups);
  }

  protected reserve(groups: number): void {
    this.groups = Math.max(this.groups, groups);
    this.totals.forEach((total, at) => (this.totals[at] = withRoom(total, groups)));
  }

  /** A sum or mean of no values is null. */
  protected emptyGroups(groups: number): Uint8Array {
    const counts = this.totals[0]!;
    const nulls = new Uint8Array(groups);
    for (let group = 0; group < groups; group++) nulls[group] = Number(counts[group] === 0);
    return nulls;
  }
}

/** Adds doubles in the order they come, as Spark does, and their absolute values for the proof. */
export class FloatSum extends Totals {
  constructor(private readonly isMean: boolean) {
    super(3);
  }

  override update(input: Vector, rows: Grouped): void {
    super.update(input, rows);
    const { groupIds, from, to } = rows;
    const sums = this.totals[1]!;
    const magnitudes = this.totals[2]!;
    const values = asFloats(input);
    for (let row = from; row < to; row++) {
      const value = values[row]!;
      sums[groupIds[row]!]! += value;
      if (Number.isFinite(value)) magnitudes[groupIds[row]!]! += Math.abs(value);
    }
  }

  override results(groups: number): Vector[] {
    const [counts, sums, magnitudes] = this.totals as [Float64Array, Float64Array, Float64Array];
    for (let group = 0; this.isMean && group < groups; group++) {
      sums[group]! /= counts[group] || 1;
      magnitudes[group]! /= counts[group] || 1;
    }
    return [
      doubleVector(sums, groups, this.emptyGroups(groups)),
      doubleVector(counts, groups),
      doubleVector(magnitudes, groups),
    ];
  }
}
