// Two results are the same when their rows' 64-bit hashes have the same sum, in any order.
//
// A float sum depends on the order of its terms, so it is left out of the hash and compared by key.
// Adding n values in any order errs by at most n·ε times the sum of their absolute values (Higham,
// Accuracy and Stability of Numerical Algorithms, 4.2), however much cancels: 1e16 + 1 - 1e16 may be
// 0 or 1, but both are within 3ε × 2e16. So each key's sum is divided by that magnitude, and the
// ratio and the magnitude's logarithm go, weighted by the key's hash, into one of a fixed number of
// cells. Keys of every size then count alike, and memory does not grow with their number.
import { normaliseFloats } from '../../data/columns/hash-rows.js';
import { isFloating } from '../../spark/types.js';
import { asFloats, IntBuffer, type Rows } from '../rows/rows.js';
import { Vector } from '../rows/vector.js';
import type { ResultShape } from './shape.js';

const CELLS = 2 ** 14;
/** A cell holds the ratios, the logarithms, and how far each of the two may be off. */
const CELL_SIZE = 3;
/** From here on, one order of adding may overflow where another does not. */
const NEAR_OVERFLOW = 2 ** 1023;
const SEEDS = [0x243f6a88, 0x13198a2e] as const;

export interface Proof {
  readonly checksum: bigint;
  /** Empty when the result has no float sum. */
  readonly cells: Float64Array;
}

// Two independent multiply-and-shift rounds, one for each half of the hash.
function mixLow(hash: number, word: number): number {
  let mixed = Math.imul(hash ^ word, 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
  return ((mixed ^ (mixed >>> 16)) + 0x9e3779b9) | 0;
}

function mixHigh(hash: number, word: number): number {
  let mixed = Math.imul((hash + word) | 0, 0x7feb352d);
  mixed = Math.imul(mixed ^ (mixed >>> 15), 0x846ca68b);
  return mixed ^ (mixed >>> 16) ^ 0x632be5ab;
}

function mixVector(vector: Vector, count: number, lows: Int32Array, highs: Int32Array): void {
  const { words, width, nulls, view } = vector;
  for (let row = 0; row < count; row++) {
    const start = words[width === 0 ? row : row * width]!;
    const end = width === 0 ? words[row + 1]! : 0;
    const isNull = nulls === null ? 0 : nulls[row]!;
    const head = width === 0 ? end - start : start;
    let low = mixLow(lows[row]!, head) + isNull;
    let high = mixHigh(highs[row]!, head) ^ isNull;
    if (width === 2) {
      low = mixLow(low, words[2 * row + 1]!);
      high = mixHigh(high, words[2 * row + 1]!);
    }
    for (let at = start; width === 0 && at < end;) {
      const isWhole = at + 4 <= end;
      const word = isWhole ? view.getInt32(at) : view.getUint8(at);
      low = mixLow(low, word);
      high = mixHigh(high, word);
      at += isWhole ? 4 : 1;
    }
    lows[row] = mixLow(low, high);
    highs[row] = mixHigh(high, lows[row]!);
  }
}

export class Prover {
  private checksum = 0n;
  private readonly cells: Float64Array;
  private readonly lows = new IntBuffer();
  private readonly highs = new IntBuffer();

  constructor(private readonly shape: ResultShape) {
    this.cells = new Float64Array(shape.approximate.length > 0 ? CELLS * CELL_SIZE : 0);
  }

  get proof(): Proof {
    return { checksum: this.checksum, cells: this.cells };
  }

  /** At most 2^21 rows, so that the halves of their hashes add exactly in doubles. */
  add({ count, vectors }: Rows): void {
    const { fields, approximate } = this.shape;
    const lows = this.lows.take(count).fill(SEEDS[0], 0, count);
    const highs = this.highs.take(count).fill(SEEDS[1], 0, count);
    const extra = (sum: number, which: 0 | 1): Vector => vectors[fields.length + 2 * sum + which]!;
    fields.forEach(({ type }, at) => {
      // The exact number of a float sum's terms stands in for it.
      const vector = approximate.includes(at) ? extra(approximate.indexOf(at), 0) : vectors[at]!;
      const normal = isFloating(type) ? Vector.over(normaliseFloats(vector.toColumn())) : vector;
      mixVector(normal, count, lows, highs);
    });
    let low = 0;
    let high = 0;
    for (let row = 0; row < count; row++) {
      low += lows[row]! >>> 0;
      high += highs[row]! >>> 0;
    }
    this.checksum = BigInt.asUintN(64, this.checksum + (BigInt(high) << 32n) + BigInt(low));
    approximate.forEach((column, sum) =>
      this.addSums(column, vectors[column]!, extra(sum, 0), extra(sum, 1)),
    );
  }

  private addSums(column: number, sumColumn: Vector, termColumn: Vector, sizeColumn: Vector): void {
    const { cells } = this;
    const count = sumColumn.length;
    const [sums, terms, sizes] = [asFloats(sumColumn), asFloats(termColumn), asFloats(sizeColumn)];
    const [lows, highs] = [this.lows.take(count), this.highs.take(count)];
    for (let row = 0; row < count; row++) {
      const cell = CELL_SIZE * (mixLow(lows[row]!, column) & (CELLS - 1));
      const weight = 0.75 + mixHigh(highs[row]!, column) / 2 ** 33;
      const sum = sums[row]!;
      const size = Math.max(sizes[row]!, Number.MIN_VALUE);
      if (size * terms[row]! >= NEAR_OVERFLOW) {
        cells[cell + 2] = Infinity;
        continue;
      }
      // A finite sum's ratio lies within ±1; the infinities and NaN get values beyond.
      const ratio = Number.isFinite(sum) ? sum / size : Number.isNaN(sum) ? 4 : 2 * Math.sign(sum);
      const logarithm = Math.log(size);
      cells[cell]! += weight * ratio;
      cells[cell + 1]! += weight * logarithm;
      const roundings = 2 * terms[row]! + 8 + 2 * Math.abs(logarithm);
      const cellRoundings = Math.abs(cells[cell]!) + Math.abs(cells[cell + 1]!);
      cells[cell + 2]! +=
        Number.EPSILON * (roundings + cellRoundings) + 2 * (Number.MIN_VALUE / size);
    }
  }
}

export function mergeProofs(a: Proof, b: Proof): Proof {
  const cells = a.cells.map((value, at) => value + b.cells[at]!);
  for (let cell = 0; cell < cells.length; cell += CELL_SIZE) {
    cells[cell + 2]! += Number.EPSILON * (Math.abs(cells[cell]!) + Math.abs(cells[cell + 1]!));
  }
  return { checksum: BigInt.asUintN(64, a.checksum + b.checksum), cells };
}

export function provesSame(a: Proof, b: Proof): boolean {
  if (a.checksum !== b.checksum || a.cells.length !== b.cells.length) return false;
  for (let cell = 0; cell < a.cells.length; cell += CELL_SIZE) {
    const tolerance = a.cells[cell + 2]! + b.cells[cell + 2]!;
    const isClose = (at: number): boolean => Math.abs(a.cells[at]! - b.cells[at]!) <= tolerance;
    if (!isClose(cell) || !isClose(cell + 1)) return false;
  }
  return true;
}
