// Sums integers and decimals exactly, in doubles: each holds one 32-bit limb of the sum and has 21
// bits to spare, so carries can wait a million rows. Adding 2^32 - 1 twice leaves limbs
// (2^33 - 2, 0, 0), and carrying makes them (2^32 - 2, 1, 0). Only the top limb keeps a sign.
import { wordsPerValue, type SparkType } from '../../spark/types.js';
import { doubleVector } from '../rows/rows.js';
import { Vector } from '../rows/vector.js';
import type { Grouped } from './accumulator.js';
import { Totals, TWO_32 } from './totals.js';

const ROWS_BETWEEN_CARRIES = 2 ** 20;
const LIMBS = { long: 3, wideDecimal: 5 };
const PLACE_VALUES = [1, 2 ** 8, 2 ** 16, 2 ** 24];
const bigEndian = new Uint8Array(4 * LIMBS.wideDecimal);
const bigEndianView = new DataView(bigEndian.buffer);

const decimalScale = (type: SparkType): number => (type.kind === 'decimal' ? type.scale : 0);

export class ExactSum extends Totals {
  private uncarriedRows = 0;

  constructor(
    private readonly inputType: SparkType,
    private readonly resultType: SparkType,
    private readonly isMean: boolean,
    private readonly onOverflow: () => void,
  ) {
    super(1 + (wordsPerValue(inputType) === 0 ? LIMBS.wideDecimal : LIMBS.long));
  }

  override update(input: Vector, rows: Grouped): void {
    super.update(input, rows);
    const { groupIds, from, to } = rows;
    const { words, width } = input;
    const low = this.totals[1]!;
    const high = this.totals[2]!;
    if (width === 0) this.addBytes(input, rows);
    else if (width === 1) for (let row = from; row < to; row++) low[groupIds[row]!]! += words[row]!;
    else {
      for (let row = from; row < to; row++) {
        low[groupIds[row]!]! += words[2 * row]! >>> 0;
        high[groupIds[row]!]! += words[2 * row + 1]!;
      }
    }
  }

  override states(groups: number): Vector[] {
    this.carry();
    return super.states(groups);
  }

  override results(groups: number): Vector[] {
    this.carry();
    const { resultType } = this;
    const counts = this.totals[0]!;
    if (resultType.kind === 'double') {
      const means = new Float64Array(groups);
      for (let group = 0; group < groups; group++)
        means[group] = this.rounded(group) / (counts[group] || 1);
      return [doubleVector(means, groups, this.emptyGroups(groups))];
    }
    const result = new Vector(resultType);
    const limit = resultType.kind === 'decimal' ? 10n ** BigInt(resultType.precision) : null;
    const surelyFits = limit === null ? 2 ** 62 : Number(limit) / 2;
    for (let group = 0; group < groups; group++) {
      if (this.isMean && counts[group]! > 0) this.divide(group);
      const fits = Math.abs(this.rounded(group)) < surelyFits || this.fits(group, limit);
      if (!fits) this.onOverflow();
      // Outside ANSI mode a long wraps around and a decimal becomes null.
      if (counts[group] === 0 || (!fits && limit !== null)) result.appendNulls(1);
      else this.append(result, group);
    }
    return [result];
  }

  protected override prepare(rows: Grouped): void {
    super.prepare(rows);
    if (this.uncarriedRows > ROWS_BETWEEN_CARRIES) this.carry();
    this.uncarriedRows += rows.to - rows.from;
  }

  private addBytes({ words, bytes }: Vector, { groupIds, from, to }: Grouped): void {
    for (let row = from; row < to; row++) {
      const start = words[row]!;
      for (let at = words[row + 1]! - 1, place = 0; at >= start; at--, place++) {
        const byte = at === start ? (bytes[at]! << 24) >> 24 : bytes[at]!;
        this.totals[1 + (place >> 2)]![groupIds[row]!]! += byte * PLACE_VALUES[place & 3]!;
      }
    }
  }

  private carry(): void {
    const { totals, groups } = this;
    for (let limb = 1; limb < totals.length - 1; limb++) {
      const lower = totals[limb]!;
      const upper = totals[limb + 1]!;
      for (let group = 0; group < groups; group++) {
        const carried = Math.floor(lower[group]! / TWO_32);
        lower[group]! -= carried * TWO_32;
        upper[group]! += carried;
      }
    }
    this.uncarriedRows = 0;
  }

  private rounded(group: number): number {
    let value = 0;
    for (let limb = this.totals.length - 1; limb > 0; limb--) {
      value = value * TWO_32 + this.totals[limb]![group]!;
    }
    return value;
  }

  private exact(group: number): bigint {
    const limbs = this.totals.slice(1);
    return limbs.reduceRight((value, limb) => (value << 32n) + BigInt(limb[group]!), 0n);
  }

  private fits(group: number, limit: bigint | null): boolean {
    const value = this.exact(group);
    return limit === null ? BigInt.asIntN(64, value) === value : -limit < value && value < limit;
  }

  /** Replaces the sum by the mean at the result's scale, rounded half away from zero. */
  private divide(group: number): void {
    const { totals } = this;
    const count = BigInt(totals[0]![group]!);
    const shift = BigInt(decimalScale(this.resultType) - decimalScale(this.inputType));
    const twice = 2n * this.exact(group) * 10n ** shift;
    let rest = (twice + (twice < 0n ? -count : count)) / (2n * count);
    for (let limb = 1; limb < totals.length; limb++, rest >>= 32n) {
      totals[limb]![group] = Number(limb < totals.length - 1 ? BigInt.asUintN(32, rest) : rest);
    }
  }

  private append(result: Vector, group: number): void {
    const { totals } = this;
    const row = result.extend(1, false);
    if (result.width === 2) {
      result.words[2 * row] = totals[1]![group]!;
      result.words[2 * row + 1] = totals[2]![group]!;
      return;
    }
    const end = 4 * (totals.length - 1);
    for (let limb = 1; limb < totals.length; limb++) {
      bigEndianView.setInt32(end - 4 * limb, totals[limb]![group]!);
    }
    // Drop each leading byte that only repeats the sign of the next.
    let start = 0;
    while (
      start < end - 1 &&
      bigEndianView.getInt8(start) === bigEndianView.getInt8(start + 1) >> 7
    )
      start++;
    let at = result.words[row]!;
    result.reserveBytes((result.words[row + 1] = at + end - start));
    while (start < end) result.bytes[at++] = bigEndian[start++]!;
  }
}
