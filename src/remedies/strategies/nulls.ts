import type { JoinType } from '../../contract/terms.js';
import type { ScaledProfile } from '../../diagnose/scaled-profile.js';
import { keepsUnmatched } from '../../spark/join-rules.js';
import { listSides } from '../../spark/shuffle.js';
import { sum } from '../../spark/statistics.js';
import { spreadBySetting, spreadByTest } from '../null-keys.js';
import type { Plan } from '../plan.js';
import { refused, useless, withBranches, type Proposal, type Strategy } from '../strategy.js';

function bypassReason(how: JoinType, { sides, keys }: ScaledProfile): string {
  const nullKeys = keys.filter((key) => key.hasNull);
  const rowsThatAre = (isKept: boolean): number =>
    sum(
      sides
        .filter(({ name }) => keepsUnmatched(how, name) === isKept)
        .flatMap(({ name }) => nullKeys.map((key) => key.rows[name])),
    );
  const [kept, dropped] = [rowsThatAre(true), rowsThatAre(false)];
  return [
    kept > 0 &&
      `Send the rows with a null key that the join keeps around the shuffle, straight to the result.`,
    dropped > 0 &&
      `Drop the rows whose key is null, or becomes null in the cast, before the shuffle: the join discards them anyway.`,
  ]
    .filter(Boolean)
    .join(' ');
}

function spreadInQuery(plan: Plan, scaled: ScaledProfile): Proposal | null {
  const spread = spreadBySetting(plan, scaled) ?? spreadByTest(plan, scaled.keys);
  if (!spread) return null;
  const { by, sides } = spread.spreadNulls!;
  const how = by === 'setting' ? 'by a setting' : "by one more test in the join's condition";
  const reason =
    sides.length > 0
      ? `${by === 'setting' ? 'Have Spark deal' : 'Deal'} the rows with a null key over all tasks, ${how}: they can match nothing.`
      : `Filter the rows with a null key out before the shuffle, ${how}: the join discards them anyway.`;
  return { kind: 'proposed', reason, plan: spread };
}

export const nulls: Strategy = {
  id: 'nulls',
  summary: 'Let rows whose key cannot match bypass the shuffle',
  manual: `A null key matches nothing, so an outer or anti join can pass such rows straight to its result, with nulls for the other side. Keys that become null in the join's cast go the same way.

In a query they stay in the join and are dealt over all tasks, which is the smaller change: by spark.sql.shuffle.spreadNullJoinKeys.enabled from Spark 4.3, and before that by one more test in the condition, on a hash of the row.

Spark drops the null keys that a join discards before the shuffle, but not those of a computed key such as a JSON lookup; IS NOT NULL in the condition then does it. In a group, a window or a write, null is a key like any other and cannot be set aside.`,
  helps: { join: 'any' },
  treats: ['null-key'],
  apply(plan, { scaled }) {
    if (plan.shuffle.operation !== 'join')
      return refused('Outside a join null is a key, and its rows must meet like any others.');
    const spread = plan.shuffle.context && spreadInQuery(plan, scaled);
    if (spread) return spread;
    if (plan.shuffle.context?.marksMatches)
      return refused(
        'The subquery stands within a larger condition, so a row that matches nothing may still be kept.',
      );
    const bypassed = withBranches(plan, {
      rows: { kind: 'null-keys' },
      routing: { step: 'bypass' },
    });
    const rows = sum(
      scaled.keys.filter((key) => key.hasNull).map((key) => key.rows.left + key.rows.right),
    );
    if (rows > 0) {
      return {
        kind: 'proposed',
        reason: bypassReason(plan.shuffle.how, scaled),
        plan: bypassed,
      };
    }
    if (listSides(plan.shuffle).some((side) => side.spreadsNullKeys))
      return useless('Spark spreads null keys itself under this --conf.', bypassed);
    const hasNulls = scaled.sides.some((side) => side.profile.nullRows.value > 0);
    return useless(
      hasNulls ? "Spark filters the null keys before this join's shuffle." : 'No key is null.',
      bypassed,
    );
  },
};
