// What it costs to cut rows into ranges or slices, whose bounds are found at run time.
import type { ScaledKey, ScaledProfile } from '../../diagnose/scaled-profile.js';
import { keyId, windowDivision, type Shuffle } from '../../spark/shuffle.js';
import { sum } from '../../spark/statistics.js';
import type { Routing } from '../plan.js';
import { COSTS } from './costs.js';
import { readNs } from './scans.js';

/** A pass for slices is followed by two small shuffles, which reduce it to one row for each slice. */
const STAGES_PER_SLICE_PASS = 3;

const isTotal = (shuffle: Shuffle): boolean => windowDivision(shuffle)?.kind === 'totals';

/** Finding the slice of each of these keys' rows, once. A total of the whole key needs no slices. */
export function sliceSearchNs(
  shuffle: Shuffle,
  routing: Routing,
  keys: readonly ScaledKey[],
): number {
  if (routing.step !== 'sliced' || isTotal(shuffle)) return 0;
  const steps = Math.log2(sum(routing.keys.map(({ slices }) => slices)));
  const listed = new Set(routing.keys.map(({ value }) => keyId(value)));
  const sliced = keys.filter(({ value }) => listed.has(keyId(value)));
  return sum(sliced.map(({ rows }) => rows.left)) * (COSTS.sliceRow + COSTS.sliceStep * steps);
}

/** The passes before the shuffle: a sample and, for slices, a count of each one's rows. */
export function boundsNs(
  step: Routing['step'],
  searchNs: number,
  { shuffle, left, cluster }: ScaledProfile,
): number {
  const passNs = (ns: number): number => ns * Math.max(left.largestMapShare, 1 / cluster.cores);
  if (step === 'range') return COSTS.stage + passNs(readNs(left));
  if (step !== 'sliced') return 0;
  if (isTotal(shuffle)) return STAGES_PER_SLICE_PASS * COSTS.stage + passNs(readNs(left));
  return 2 * STAGES_PER_SLICE_PASS * COSTS.stage + passNs(2 * readNs(left) + searchNs);
}
