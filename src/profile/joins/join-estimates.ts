// The output of the keys that were not counted one by one. We know each partition's rows exactly,
// and the hash sample that both sides share tells how much output such a row makes: if 50,000
// sampled rows make 45,000, another million make 900,000.
import { sum } from '../../spark/statistics.js';
import type { KeyStats } from '../statistics/key-stats.js';
import { bounded, estimate } from '../figure.js';
import { distinctSeen, SKETCH_DEVIATIONS } from '../statistics/full-key-stats.js';
import type { PartitionLoads } from './partition-loads.js';

export type Pair<T> = readonly [left: T, right: T];

/** The keys of the shared hash sample that are not notable: their rows on each side, and output. */
export interface Ordinary {
  readonly rows: Pair<number[]>;
  readonly output: number[];
}

/** Output for a row of each side, charging a key to side `base` whenever it has rows there. */
function outputRates(
  { rows, output }: Ordinary,
  base: 0 | 1,
): { rates: number[]; squares: number } {
  const payer = (key: number): 0 | 1 => (rows[base][key]! > 0 ? base : base ? 0 : 1);
  const charged = [0, 0];
  output.forEach((made, key) => (charged[payer(key)]! += made));
  const rates = rows.map((side, at) => charged[at]! / (sum(side) || 1));
  const miss = (made: number, key: number): number =>
    (made - rates[0]! * rows[0][key]! - rates[1]! * rows[1][key]!) ** 2;
  return { rates, squares: sum(output.map(miss)) };
}

export function addRest(
  loads: PartitionLoads,
  rest: Pair<Float64Array>,
  ordinary: Ordinary,
  level: number,
): void {
  const [byLeft, byRight] = [outputRates(ordinary, 0), outputRates(ordinary, 1)];
  const { rates, squares } = byLeft.squares <= byRight.squares ? byLeft : byRight;
  const { partitions } = loads;
  const others = 2 ** level - 1;
  // A kind of key that none of n sampled keys is may still be 3 in n of them.
  const unseenShare = 3 / Math.max(1, ordinary.output.length);
  for (let at = 0; at < partitions; at++) {
    const rows = rates[0]! * rest[0][at]! + rates[1]! * rest[1][at]!;
    const slack = unseenShare * Math.max(rows, rest[0][at]!, rest[1][at]!);
    loads.add(at, estimate(rows, rows - slack, rows + slack));
    loads.squares[at]! +=
      ((SKETCH_DEVIATIONS ** 2 * squares * others) / partitions) * (1 + others / partitions);
  }
  loads.squares[partitions]! += SKETCH_DEVIATIONS ** 2 * squares * others * (others + 1);
}

/**
 * A key that a sample did not see may be there all the same. `missed` are the opposite side's rows
 * that found no match; the keys that the sample is thought to lack say how many really have one.
 */
export function allowForUnseen(
  loads: PartitionLoads,
  sampled: KeyStats,
  missed: Float64Array,
  matchedRows: number,
  effect: number,
): void {
  const lacking = sampled.distinct.value / Math.max(1, distinctSeen(sampled.passCounts).value) - 1;
  const share = Math.min(1, Math.max(0, (matchedRows * lacking) / (sum(missed) || 1)));
  missed.forEach((rows, at) => {
    const most = effect * rows;
    loads.add(at, bounded(share * most, Math.min(0, most), Math.max(0, most)));
  });
}
