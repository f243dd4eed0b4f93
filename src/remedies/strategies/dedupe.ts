import { isUnique, type ScaledProfile } from '../../diagnose/scaled-profile.js';
import { isFilterJoin } from '../../spark/join-rules.js';
import { SIDE_NAMES, type SideName } from '../../spark/shuffle.js';
import { percentText } from '../../words.js';
import { DISTINCT_SHARE, readsOnlyKey } from '../cost-model/shuffled-rows.js';
import { heavyKeys } from '../heavy-keys.js';
import type { Plan } from '../plan.js';
import { refused, SKEW_RULES, useless, type Strategy } from '../strategy.js';

/** The sides that may lose their duplicates, and that repeat some key. */
function repetitiveSides(plan: Plan, scaled: ScaledProfile): SideName[] {
  const allowed = plan.shuffle.context?.isSetOperation ? SIDE_NAMES : (['right'] as const);
  const heavy = heavyKeys(plan, scaled, null);
  return allowed.filter(
    (side) => !isUnique(scaled[side]!.profile) || heavy.some(({ rows }) => rows[side] > 1),
  );
}

export const dedupe: Strategy = {
  id: 'dedupe',
  summary: 'Remove the duplicates that a semi or anti join does not need',
  manual: `A semi or anti join, IN and EXISTS ask only whether a match exists, yet Spark shuffles every row of the right side. With a DISTINCT there, each map task sends a hot key once. It names no key, so it cannot go stale.

The left side keeps its duplicates, which are rows of the result. Under EXCEPT and INTERSECT the result has none, so both sides can lose theirs, and so can the nulls, which match each other there.

A side that is read only for its key shrinks to its distinct keys. Where the condition reads other columns too, the prediction assumes that ${percentText(DISTINCT_SHARE)} of a key's rows are distinct.`,
  helps: { join: 'any' },
  treats: SKEW_RULES,
  apply(plan, { scaled }) {
    const { shuffle } = plan;
    if (shuffle.operation !== 'join' || !isFilterJoin(shuffle.how))
      return refused('Duplicates count here; only a semi or anti join can do without them.');
    const dedupes = repetitiveSides(plan, scaled);
    if (dedupes.length === 0)
      return useless('The right side has few duplicates to remove.', {
        ...plan,
        dedupes: ['right'],
      });
    const sides = dedupes.length > 1 ? 'both sides' : `the ${dedupes[0]} side`;
    const guess = dedupes.every((side) => readsOnlyKey(shuffle, side))
      ? ''
      : ` More than the key is read, so the gain assumes that ${percentText(DISTINCT_SHARE)} of a key's rows are distinct.`;
    return {
      kind: 'proposed',
      reason: `Remove the duplicates of ${sides} with DISTINCT, so that each map task sends them once.${guess}`,
      ...(!dedupes.includes('left') && {
        doubt: "The left side's duplicates are rows of the result, and must stay.",
      }),
      plan: { ...plan, dedupes },
    };
  },
};
