// In a query, rows with a null key stay in the join and only go to other tasks. That is a setting
// or one more test, where the bypass of flags would read the input twice and unite the parts.
import type { Setting } from '../contract/terms.js';
import type { ScaledKey, ScaledProfile } from '../diagnose/scaled-profile.js';
import { keepsUnmatched } from '../spark/join-rules.js';
import { addedIn } from '../spark/settings.js';
import { expectOperation, getSide, SIDE_NAMES, type SideName } from '../spark/shuffle.js';
import { saltColumns } from './plan-facts.js';
import type { Plan } from './plan.js';

const SPREAD_SETTING: Setting = {
  name: 'spark.sql.shuffle.spreadNullJoinKeys.enabled',
  value: 'true',
  scope: 'session',
  why: 'deals the null keys that a join keeps over all partitions',
};

function sidesHolding(keys: readonly ScaledKey[]): SideName[] {
  return SIDE_NAMES.filter((side) => keys.some(({ hasNull, rows }) => hasNull && rows[side] > 0));
}

/** Null where no side has such keys, or where its rows are alike and so would hash alike. */
export function spreadByTest(plan: Plan, keys: readonly ScaledKey[]): Plan | null {
  const { how, context } = expectOperation(plan.shuffle, 'join');
  const isKept = (side: SideName): boolean =>
    keepsUnmatched(how, side) || (side === 'left' && Boolean(context?.marksMatches));
  const dropped = sidesHolding(keys).filter((side) => !isKept(side));
  const sides = sidesHolding(keys).filter(
    (side) => isKept(side) && saltColumns(getSide(plan.shuffle, side)).length > 0,
  );
  const nulls = keys.filter(({ hasNull }) => hasNull);
  const larger = ({ rows }: ScaledKey): SideName => (rows.left >= rows.right ? 'left' : 'right');
  const top = nulls.toSorted((a, b) => b.rows[larger(b)] - a.rows[larger(a)])[0];
  if (!top) return null;
  const canSpread = sides.includes(larger(top)) && !(top.identical && larger(top) === 'left');
  return canSpread || dropped.includes(larger(top))
    ? { ...plan, spreadNulls: { sides, dropped, by: 'test' } }
    : null;
}

/** Null before Spark 4.3, and for null keys that the join does not keep. */
export function spreadBySetting(
  plan: Plan,
  { keys, cluster, settings }: ScaledProfile,
): Plan | null {
  const { how } = expectOperation(plan.shuffle, 'join');
  const sides = sidesHolding(keys);
  const isAvailable = addedIn(SPREAD_SETTING.name, cluster) === null && !settings.spreadsNullKeys;
  if (!isAvailable || sides.length === 0 || !sides.every((side) => keepsUnmatched(how, side)))
    return null;
  return {
    ...plan,
    spreadNulls: { sides, dropped: [], by: 'setting' },
    settings: [...plan.settings, SPREAD_SETTING],
  };
}
