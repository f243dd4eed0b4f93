// From a sample of a range join's two sides to the ways of binning it, each with its copies and pairs.
import {
  binOf,
  MAX_COPIES,
  STRAY_BIN,
  type Binning,
  type Bins,
  type RangeFacts,
} from '../../spark/bins.js';
import { SIDE_NAMES, type SideName } from '../../spark/shuffle.js';
import { maximum, sum } from '../../spark/statistics.js';
import { binsToTry, extentOf, type Scale } from './bin-widths.js';

/** Some rows of one side, in order of key and start, each standing for `weights` rows. */
export interface RangeSample {
  /** Numbered from 0, alike on both sides. */
  readonly keys: Int32Array;
  /** Infinite for an open end. NaN for a row that has no place in the order. */
  readonly from: Float64Array;
  readonly to: Float64Array;
  readonly weights: Float64Array;
}

export interface SampledRange extends Scale {
  readonly sides: Readonly<Record<SideName, RangeSample>>;
  readonly points: readonly SideName[];
  readonly choices: readonly (readonly SideName[])[];
  /** Whether a point with no place must still meet every interval. */
  readonly hasStrays: boolean;
  margins(
    side: SideName,
    copied: readonly SideName[],
    bins: Bins,
  ): { before: number; after: number };
}

/** Finer bins than make this many copies of a side only cost more. */
const MANY_COPIES = 1000;

/** Where the rows of a key start or stop covering bins. */
class Coverage {
  private readonly places: Float64Array;
  private readonly changes: Float64Array;
  private readonly sides: Uint8Array;
  private count = 0;

  constructor(
    spans: number,
    private readonly binsPerKey: number,
  ) {
    this.places = new Float64Array(2 * spans);
    this.changes = new Float64Array(2 * spans);
    this.sides = new Uint8Array(2 * spans);
  }

  add(side: number, key: number, first: number, last: number, weight: number): void {
    const { places, changes, sides, count } = this;
    const start = key * this.binsPerKey - STRAY_BIN;
    places[count] = start + first;
    places[count + 1] = start + last + 1;
    changes[count] = weight;
    changes[count + 1] = -weight;
    sides[count] = sides[count + 1] = side;
    this.count += 2;
  }

  /** The left rows, the right rows and the pairs: of all bins, and of the fullest. */
  loads(): { total: number[]; most: number[] } {
    const { places, changes, sides, count } = this;
    // All starts and then all ends come in long sorted runs, which an array's sort only merges.
    const order: number[] = [];
    for (let at = 0; at < count; at += 2) order.push(at);
    for (let at = 1; at < count; at += 2) order.push(at);
    order.sort((a, b) => places[a]! - places[b]!);
    const total = [0, 0, 0];
    const most = [0, 0, 0];
    const rows = [0, 0, 0];
    for (let at = 0; at + 1 < count; at++) {
      const event = order[at]!;
      rows[sides[event]!]! += changes[event]!;
      const length = places[order[at + 1]!]! - places[event]!;
      if (length === 0) continue;
      rows[2] = rows[0]! * rows[1]!;
      for (let load = 0; load < rows.length; load++) {
        total[load]! += rows[load]! * length;
        most[load] = Math.max(most[load]!, rows[load]!);
      }
    }
    return { total, most };
  }
}

function totalWeight({ weights }: RangeSample): number {
  return weights.reduce((all, weight) => all + weight, 0);
}

function pairsOfKeys({ left, right }: SampledRange['sides']): number {
  const leftRows = new Float64Array(left.keys.length + right.keys.length);
  left.keys.forEach((key, at) => (leftRows[key]! += left.weights[at]!));
  return right.keys.reduce((pairs, key, at) => pairs + leftRows[key]! * right.weights[at]!, 0);
}

function tried(range: SampledRange, copied: readonly SideName[], bins: Bins): Binning {
  const { left, right } = range.sides;
  const coverage = new Coverage(2 * (left.keys.length + right.keys.length), bins.count + 4);
  SIDE_NAMES.forEach((name, side) => {
    const { keys, from, to, weights } = range.sides[name];
    const { before, after } = range.margins(name, copied, bins);
    const isCopied = copied.includes(name);
    for (let at = 0; at < keys.length; at++) {
      const isPlaced = !Number.isNaN(from[at]) && !Number.isNaN(to[at]);
      if (isCopied ? range.hasStrays : !isPlaced)
        coverage.add(side, keys[at]!, STRAY_BIN, STRAY_BIN, weights[at]!);
      if (!isPlaced) continue;
      const first = binOf(from[at]! - before, bins);
      const last = binOf(to[at]! + after, bins);
      coverage.add(side, keys[at]!, Math.min(first, last), Math.max(first, last), weights[at]!);
    }
  });
  const { total, most } = coverage.loads();
  const fullest = (load: number): number => most[load]! / Math.max(1, total[load]!);
  const pairs = pairsOfKeys(range.sides);
  return {
    bins,
    copied,
    copies: { left: total[0]! / totalWeight(left), right: total[1]! / totalWeight(right) },
    pairShare: pairs > 0 ? total[2]! / pairs : 1,
    fullest: { left: fullest(0), right: fullest(1), pairs: fullest(2) },
  };
}

/** The most bins that one row could reach on any data. */
function mostCopies(range: SampledRange, copied: readonly SideName[], bins: Bins): number {
  if (range.points.length < SIDE_NAMES.length || range.hasStrays) return bins.count;
  const { before, after } = range.margins(copied[0]!, copied, bins);
  return (Math.abs(before + after) * bins.count) / (bins.max - bins.min);
}

/** Null if a side is empty, or the points have no finite value. */
export function rangeFacts(range: SampledRange): RangeFacts | null {
  const { sides, points, choices, unit } = range;
  const placed = points.length > 0 ? points : SIDE_NAMES;
  const extent = extentOf(placed.map((side) => sides[side].from));
  if (!extent || SIDE_NAMES.some((side) => sides[side].keys.length === 0)) return null;
  const binnings: Binning[] = [];
  for (const copied of choices)
    for (const ladder of binsToTry(extent, range))
      for (const bins of ladder) {
        if (mostCopies(range, copied, bins) > MAX_COPIES) break;
        const binning = tried(range, copied, bins);
        binnings.push(binning);
        if (sum(Object.values(binning.copies)) > MANY_COPIES) break;
      }
  const tied = points.map((side) => maximum([...sides[side].weights]) / totalWeight(sides[side]));
  return { unit, last: extent.last, tiedShare: maximum([0, ...tied]), binnings };
}
