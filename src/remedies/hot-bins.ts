// An open-ended interval is copied to every later bin. Where each cold key has one, as in a slowly
// changing dimension, those copies cost far more than the few pairs that they save.
import type { KeyValue } from '../contract/terms.js';
import type { ScaledKey, ScaledProfile } from '../diagnose/scaled-profile.js';
import type { Binning } from '../spark/bins.js';
import { SIDE_NAMES, type SideName } from '../spark/shuffle.js';
import { sum } from '../spark/statistics.js';
import { heavyKeys } from './heavy-keys.js';
import type { Plan } from './plan.js';

const LEAST_PAIR_SHARE = 0.8;
/** Bins for all keys cannot go stale, so they stay unless they shuffle this many times the rows. */
const WORTH_NAMING_KEYS = 2;

/** The same bins for these keys alone. Their rows are taken to have the mean number of copies. */
function forKeys(binning: Binning, keys: readonly ScaledKey[], scaled: ScaledProfile): Binning {
  const share = (side: SideName): number =>
    sum(keys.map(({ rows }) => rows[side])) / Math.max(1, scaled[side]!.rows);
  const copiesOf = (side: SideName): number => 1 + share(side) * (binning.copies[side] - 1);
  const copies = { left: copiesOf('left'), right: copiesOf('right') };
  const hot = pairShareOf(keys, scaled);
  const pairShare = 1 - hot + hot * binning.pairShare;
  return {
    ...binning,
    copies,
    pairShare,
    fullest: {
      left: (binning.fullest.left * binning.copies.left) / copies.left,
      right: (binning.fullest.right * binning.copies.right) / copies.right,
      pairs: (binning.fullest.pairs * binning.pairShare) / pairShare,
    },
  };
}

function pairShareOf(keys: readonly ScaledKey[], scaled: ScaledProfile): number {
  return sum(keys.map(({ rows }) => rows.output)) / Math.max(1, sum(scaled.partitionOutputRows));
}

/** Null where every key should be binned. */
export function hotBins(
  binning: Binning,
  plan: Plan,
  scaled: ScaledProfile,
): { binning: Binning; keys: { value: KeyValue }[] } | null {
  const keys = plan.shuffle.keyTypes.length > 0 ? heavyKeys(plan, scaled, null) : [];
  if (pairShareOf(keys, scaled) < LEAST_PAIR_SHARE) return null;
  const own = forKeys(binning, keys, scaled);
  // On the data as it is, since the copied side may grow as much as the other.
  const rows = ({ copies }: Binning): number =>
    sum(SIDE_NAMES.map((side) => scaled[side]!.profile.rows.value * copies[side]));
  return rows(binning) >= WORTH_NAMING_KEYS * rows(own)
    ? { binning: own, keys: keys.map(({ value }) => ({ value })) }
    : null;
}
