// Counts that follow from rand() are one draw. Another run's differ by about their square root.
import { estimate, rounded, type Figure } from '../../profile/figure.js';
import type { Profile, SideProfile } from '../../profile/profile.js';

/** Two draws differ by √2 times the error of one, and 95% lie within 1.96 times that. */
const SPREAD = 1.96 * Math.SQRT2;

function drawn({ value }: Figure): Figure {
  const error = SPREAD * Math.sqrt(value);
  return rounded(estimate(value, value - error, value + error));
}

function drawnSide(side: SideProfile): SideProfile {
  return {
    ...side,
    top: side.top.map((key) => ({ ...key, rows: drawn(key.rows) })),
    largestPartitionRows: drawn(side.largestPartitionRows),
  };
}

/** With bounds on each key's rows and on the largest partition's, for rows drawn one by one. */
export function withDrawnCounts(profile: Profile): Profile {
  const left = drawnSide(profile.left);
  if (!profile.join) return { ...profile, left };
  return { ...profile, left, join: { ...profile.join, right: drawnSide(profile.join.right) } };
}
