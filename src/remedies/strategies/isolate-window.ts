// How many slices a window's hot keys get. With no PARTITION BY, all rows are one hot key.
import type { ScaledProfile } from '../../diagnose/scaled-profile.js';
import { isKeyless, windowDivision, type WindowShuffle } from '../../spark/shuffle.js';
import { sum } from '../../spark/statistics.js';
import { counted } from '../../words.js';
import { heavyKeys } from '../heavy-keys.js';
import type { Plan } from '../plan.js';
import { NONE_HEAVY, useless, withBranches, withRouting, type Proposal } from '../strategy.js';

/** Every row is given all the cuts, so there are about as many as partitions, within these limits. */
const SLICE_BUDGET = { least: 128, most: 900 };

function reasonFor(shuffle: WindowShuffle, keys: number, slices: number): string {
  const functions = [...new Set(shuffle.inQuery?.functions)].join(', ');
  const whose = isKeyless(shuffle) ? 'all rows' : counted(keys, 'key');
  if (windowDivision(shuffle)?.kind === 'totals')
    return `Compute ${functions} for ${whose} in a group, and broadcast the result back to the rows.`;
  const cut = `Cut ${whose} into ${counted(slices, 'range')} of ${shuffle.orderBy[0]!.field.name}`;
  return shuffle.inQuery
    ? `${cut}, work on each apart, and carry ${functions} from one to the next.`
    : `${cut}, number each apart, and add the rows before it.`;
}

/** With `salts`, each key has that many slices, whatever the budget. */
export function isolateWindow(
  given: Plan,
  shuffle: WindowShuffle,
  scaled: ScaledProfile,
  salts: number | null,
): Proposal {
  const plan = { ...given, partitions: shuffle.context?.sessionPartitions ?? given.partitions };
  if (isKeyless(shuffle) && plan.partitions === 1)
    return useless('With one shuffle partition, all slices would meet in one task again.', plan);
  const heavy = heavyKeys(plan, scaled, salts);
  if (heavy.length === 0) return useless(NONE_HEAVY, plan);
  const budget = Math.min(SLICE_BUDGET.most, Math.max(SLICE_BUDGET.least, plan.partitions));
  const share = Math.min(1, budget / sum(heavy.map(({ pieces }) => pieces)));
  const keys = heavy.map(({ value, pieces }) => ({
    value,
    slices: salts ?? Math.max(2, Math.round(pieces * share)),
  }));
  const routing = { step: 'sliced', keys } as const;
  // Other keys that are only hashed share the slices' shuffle, which saves a scan and a union.
  const routesRest = plan.strategies.some((id) => id === 'range' || id === 'partitioner');
  const isShared = windowDivision(shuffle)?.kind === 'slices' && !routesRest;
  return {
    kind: 'proposed',
    reason: reasonFor(shuffle, keys.length, sum(keys.map(({ slices }) => slices))),
    plan: isShared
      ? withRouting(plan, routing)
      : withBranches(plan, {
          rows: { kind: 'keys', keys: keys.map(({ value }) => value) },
          routing,
        }),
  };
}
