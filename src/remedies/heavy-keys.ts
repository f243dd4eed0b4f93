// Which keys to spread, and how far. Of 1,000,000 rows in 200 partitions a fair share is 5,000. A
// key with 100,000 rows gets 60 salts: a third of a share each, because salts collide too.
import type { ScaledKey, ScaledProfile } from '../diagnose/scaled-profile.js';
import { isFilterJoin, mayCopy } from '../spark/join-rules.js';
import type { JoinShuffle } from '../spark/shuffle.js';
import { sum } from '../spark/statistics.js';
import { keysByBranch } from './branch-keys.js';
import { backgroundRowBytes, workNs } from './cost-model/costs.js';
import { asShuffled } from './cost-model/shuffled-rows.js';
import type { Plan, SaltedKey } from './plan.js';

/** More keys than this would make the emitted code unreadable. */
const MAX_NAMED_KEYS = 100;
const PIECES_PER_SHARE = 3;
/** A query's diff should be short, so it does not name a key that is under both of these. */
const MINOR = { shares: 3, ofHeaviest: 0.1 };

export interface HeavyKey extends ScaledKey {
  /** Its work, in fair shares of one partition. */
  readonly shares: number;
  /** How many salts or slices it gets, if it is spread. */
  readonly pieces: number;
}

/** The keys still on the plain path with over `minShares`, heaviest first. */
export function keysByWork(
  plan: Plan,
  read: ScaledProfile,
  minShares: number,
  salts: number | null = null,
): HeavyKey[] {
  const scaled = asShuffled(plan, read);
  const { operation } = plan.shuffle;
  const bytes = backgroundRowBytes(scaled);
  const keyNs = (key: ScaledKey): number => workNs(operation, key.rows, key.rowBytes);
  const totalNs =
    sum(scaled.background.map((rows) => workNs(operation, rows, bytes))) +
    sum(scaled.keys.map(keyNs));
  const shareNs = Math.max(1, totalNs) / plan.partitions;
  return keysByBranch(plan.branches, scaled.keys)
    .at(-1)!
    .filter((key) => keyNs(key) > minShares * shareNs)
    .map((key) => {
      const shares = keyNs(key) / shareNs;
      const needed = Math.min(PIECES_PER_SHARE * shares, key.rows.left + key.rows.right);
      return { ...key, shares, pieces: salts ?? Math.max(2, Math.ceil(needed)) };
    })
    .sort((a, b) => b.shares - a.shares);
}

/** Those above a partition's share, and above half of what a core must do anyway, within reason. */
export function heavyKeys(plan: Plan, scaled: ScaledProfile, salts: number | null): HeavyKey[] {
  const limit = Math.min(
    plan.partitions / 2.5,
    Math.max(1, Math.min(plan.partitions / scaled.cluster.cores / 2, 2)),
  );
  const heavy = keysByWork(plan, scaled, limit, salts).filter(
    (key) => key.rows.left + key.rows.right > 1,
  );
  const least = plan.shuffle.context
    ? Math.min(MINOR.shares, MINOR.ofHeaviest * (heavy[0]?.shares ?? 0))
    : 0;
  return heavy.filter(({ shares }) => shares >= least).slice(0, MAX_NAMED_KEYS);
}

/** The grid that copies the fewest rows: its sides in proportion to the key's rows on each. */
function balancedGrid(key: HeavyKey): SaltedKey {
  const cells = key.pieces;
  const ideal = Math.sqrt((cells * key.rows.left) / Math.max(key.rows.right, 1e-9));
  const leftSalts = Math.max(1, Math.min(cells, Math.round(ideal)));
  const rightSalts = Math.max(
    1,
    Math.min(Math.round(cells / leftSalts), Math.floor(key.rows.right)),
  );
  return { value: key.value, leftSalts: rightSalts === 1 ? cells : leftSalts, rightSalts };
}

/**
 * Salts for a join's key; `asInner` when they copy a side that the join keeps, whose unmatched rows
 * a rewrite finds apart. The engine does not, so flags need a key that is on both sides. Null when
 * the key cannot be spread.
 */
export function joinSalts(
  key: HeavyKey,
  { how, context }: JoinShuffle,
): { salts: SaltedKey; asInner: boolean } | null {
  if (how === 'inner') return { salts: balancedGrid(key), asInner: false };
  const { value, rows } = key;
  const isOuter = !isFilterJoin(how);
  if (mayCopy(how, 'right') && rows.left >= rows.right) {
    return { salts: { value, leftSalts: key.pieces, rightSalts: 1 }, asInner: false };
  }
  if (mayCopy(how, 'left') && rows.right >= rows.left) {
    return { salts: { value, leftSalts: 1, rightSalts: key.pieces }, asInner: false };
  }
  const mayCopyKept = context ? !key.hasNull : key.onBothSides;
  return isOuter && mayCopyKept ? { salts: balancedGrid(key), asInner: true } : null;
}
