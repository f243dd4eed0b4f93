import { sum } from '../../spark/statistics.js';
import { counted } from '../../words.js';
import { refused, useless, withBranches, type Strategy } from '../strategy.js';

export const nulls: Strategy = {
  id: 'nulls',
  summary: 'Let rows whose key cannot match bypass the shuffle',
  manual: `A null key matches nothing, so an outer or anti join can pass such rows straight to its result, with nulls for the other side. Keys that become null in the join's cast go the same way.

Inner and semi joins drop null keys before the shuffle already. In a group, a window or a write, null is a key like any other and cannot be set aside.`,
  helps: { join: 'any' },
  treats: ['null-key'],
  apply(plan, { scaled }) {
    if (plan.shuffle.operation !== 'join')
      return refused('Outside a join null is a key, and its rows must meet like any others.');
    const bypassed = withBranches(plan, {
      rows: { kind: 'null-keys' },
      routing: { step: 'bypass' },
    });
    const rows = sum(
      scaled.keys.filter((key) => key.hasNull).map((key) => key.rows.left + key.rows.right),
    );
    if (rows > 0) {
      if (scaled.settings.spreadsNullKeys)
        return useless('Spark spreads null keys itself under this --conf.', bypassed);
      return {
        kind: 'proposed',
        reason: `Send the ${counted(rows, 'row')} with a null key around the shuffle, straight to the result.`,
        plan: bypassed,
      };
    }
    const hasNulls = scaled.sides.some((side) => side.profile.nullRows.value > 0);
    return useless(
      hasNulls ? "Spark filters the null keys before this join's shuffle." : 'No key is null.',
      bypassed,
    );
  },
};
