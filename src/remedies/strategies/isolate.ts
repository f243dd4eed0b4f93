import type { JoinType } from '../../contract/terms.js';
import { isFilterJoin, mayCopy, opposite } from '../../spark/join-rules.js';
import { MIB } from '../../spark/settings.js';
import { collapsesKeys, type SideName } from '../../spark/shuffle.js';
import { counted } from '../../words.js';
import { heavyKeys, type HeavyKey } from '../heavy-keys.js';
import type { Branch } from '../plan.js';
import { CANNOT_COPY, IDENTICAL_ROWS, saltedBranch, saltingFor } from '../salting.js';
import {
  ALREADY_COMBINED,
  CANNOT_MERGE,
  NONE_HEAVY,
  refused,
  SKEW_RULES,
  useless,
  withBranches,
  type Strategy,
} from '../strategy.js';
import { isolateWindow } from './isolate-window.js';

/** What one key's matches may weigh and still be broadcast. */
const MAX_MATCH_BYTES = 4 * MIB;
/** With more matches than this, the output piles up in the few map tasks that hold the key. */
const MAX_MATCH_ROWS = 100;

function keysBranch(keys: readonly HeavyKey[], routing: Branch['routing']): Branch {
  return { rows: { kind: 'keys', keys: keys.map((key) => key.value) }, routing };
}

/** The hot keys whose matches on `side` are few enough to broadcast. */
function broadcastable(heavy: readonly HeavyKey[], how: JoinType, side: SideName): HeavyKey[] {
  const fits = ({ rows, rowBytes }: HeavyKey): boolean =>
    rows[side] < rows[opposite(side)] &&
    rows[side] <= MAX_MATCH_ROWS &&
    rows[side] * rowBytes[side] <= MAX_MATCH_BYTES;
  const isOuter = !isFilterJoin(how);
  return heavy.filter((key) => fits(key) && (mayCopy(how, side) || (isOuter && key.onBothSides)));
}

export const isolate: Strategy = {
  id: 'isolate',
  summary: 'Give the hot keys a path of their own',
  manual: `The input is split in two. Cold keys take the plain path, hot keys their own, and the results are united. The split costs a second scan, so cache a side that is expensive to compute.

In a join the hot keys' matches are broadcast, however large the rest of that side is, so the hot rows are never shuffled; where the matches are many, they are salted instead. In a group or a write the hot keys are salted, which salt does in one scan.

In a window the hot keys are cut into slices of the order, at values that are sampled when the job runs; with no PARTITION BY, all rows are. Each slice is worked on apart, and is sent what it needs of the others, such as the rows or the sum before it. This covers ranks, ntile, lag, lead, first, last, and a running count, sum, avg, min or max, and reads the input three times. Rows that tie in the order stay in one slice. An aggregate of the whole key becomes a group, which is broadcast back. Sliding frames, percentiles, collect_list and UDFs are refused.`,
  helps: { group: 'any', join: 'any', window: 'any', write: 'any' },
  treats: [...SKEW_RULES, 'single-partition'],
  apply(plan, { scaled }, salts) {
    const { shuffle } = plan;
    if (shuffle.operation === 'apply') return refused(CANNOT_MERGE);
    if (shuffle.operation === 'window') return isolateWindow(plan, shuffle, scaled, salts);
    const heavy = heavyKeys(plan, scaled, salts);
    if (heavy.length === 0) return useless(NONE_HEAVY, plan);
    const how = shuffle.operation === 'join' ? shuffle.how : null;
    const copies = (['right', 'left'] as const)
      .map((side) => ({ side, keys: how ? broadcastable(heavy, how, side) : [] }))
      .filter(({ keys }) => keys.length > 0);
    const copied = copies.flatMap(({ keys }) => keys);
    const salting = saltingFor(
      heavy.filter((key) => !copied.includes(key)),
      plan,
    );
    const salted = salting.keys.length > 0 ? [saltedBranch(salting.keys)] : [];
    const isolated = withBranches(
      plan,
      ...copies.map(({ side, keys }) => keysBranch(keys, { step: 'broadcast', side })),
      ...salting.innerBranches,
      ...salted,
    );
    if (plan.combine && collapsesKeys(shuffle)) return useless(ALREADY_COMBINED, isolated);
    if (copied.length + salting.count === 0) return useless(CANNOT_COPY, isolated);
    if (copied.length === 0 && salting.isFutile) return useless(IDENTICAL_ROWS, isolated);
    if (copied.length === 0 && salting.keys.length > 0)
      return useless(
        `${how ? 'With too many matches to broadcast' : 'Outside a join or a window'} this is salt, with a second scan.`,
        isolated,
      );
    if (heavy.every((key) => key.hasNull))
      return useless('Only null is hot, which is the work of nulls.', isolated);
    const ways = [
      copied.length > 0 && 'broadcasting just their matches',
      salting.count > 0 && `over ${counted(salting.salts, 'salt')}`,
    ];
    const reason = `Handle ${counted(copied.length + salting.count, 'key')} apart, ${ways.filter(Boolean).join(' or ')}; the rest as before.`;
    return { kind: 'proposed', reason, plan: isolated };
  },
};
