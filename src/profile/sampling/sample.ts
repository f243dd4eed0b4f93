import type { Slice } from '../../data/dataset.js';
import type { FooterCounts } from './footer-counts.js';
import type { UnitCounts } from '../counting/key-counter.js';
import { topKeys } from '../keys/top-keys.js';
import type { SamplePlan } from './sample-plan.js';
import type { PassCounts } from '../counting/pass-counts.js';

/** Of each window we keep this many keys: one that it lacks has too few rows there to be a clump. */
const WINDOW_KEYS = 128;

export interface WindowCounts extends Pick<UnitCounts, 'rows' | 'nullRows' | 'partitionRows'> {
  readonly inputRows: number;
  /** By hash, which is enough to judge how evenly a key is spread. */
  readonly keyRows: ReadonlyMap<number, number>;
}

/** What was read of one key, before any scaling up. */
export interface Sample {
  readonly plan: SamplePlan;
  readonly windows: readonly WindowCounts[];
  readonly passCounts: PassCounts;
  readonly footers: FooterCounts;
  readonly findTask: (slice: Slice) => number;
}

export function windowCounts(counts: UnitCounts, inputRows: number): WindowCounts {
  const { rows, nullRows, partitionRows, heavy: keys } = counts;
  const amounts = new Float64Array(keys.length).map((_, id) => keys.numbers[id * keys.stride]!);
  const top = topKeys(keys, amounts, WINDOW_KEYS).filter((id) => amounts[id]! > 1);
  const keyRows = new Map(top.map((id) => [keys.hashes[id]!, amounts[id]!]));
  return { rows, nullRows, partitionRows, inputRows, keyRows };
}
