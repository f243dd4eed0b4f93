import { makesSmallFiles } from '../../diagnose/rules/small-files.js';
import { collapsesKeys } from '../../spark/shuffle.js';
import { counted } from '../../words.js';
import { heavyKeys, keysByWork } from '../heavy-keys.js';
import { spreadByTest } from '../null-keys.js';
import { CANNOT_COPY, IDENTICAL_ROWS, saltingFor } from '../salting.js';
import {
  ALREADY_COMBINED,
  CANNOT_MERGE,
  refused,
  SKEW_RULES,
  useless,
  WHOLE_COLLECTION,
  withBranches,
  withRouting,
  type Strategy,
} from '../strategy.js';

const SECOND_STEP = {
  group: 'merge the partial results',
  aggregate: 'merge the partial results',
  join: "copy only the other side's matching rows",
  write: 'write several files for each',
};

export const salt: Strategy = {
  id: 'salt',
  summary: 'Spread each hot key over as many salts as it needs',
  manual: `The shuffle key becomes (key, salt). Only hot keys get more than one salt, each in proportion to its rows. The salt is a column of its own, hashed from the row's other columns: a rand() salt can lose and duplicate rows when a task is retried.

A group runs in two phases, so its work must be mergeable: an exact percentile, a median, a mode and a user-defined aggregate are not. A join copies the other side's matching rows once for each salt, and a key hot on both sides gets a grid. Where that copies a side whose unmatched rows are kept, the hot keys are salted apart, and an anti join finds those rows. In a query a hot null key is spread with no copies. A window cannot be salted.`,
  helps: { group: 'any', join: 'any', write: 'any' },
  treats: SKEW_RULES,
  routesRest: true,
  apply(given, { scaled }, salts) {
    const { shuffle } = given;
    if (shuffle.operation === 'apply') return refused(CANNOT_MERGE);
    if (shuffle.operation === 'window') {
      return refused(
        'Salting would number each salt from 1, which changes the answer; isolate keeps it.',
      );
    }
    const found = heavyKeys(given, scaled, salts);
    const isQueryJoin = shuffle.operation === 'join' && shuffle.context !== undefined;
    // A null key needs no copies, so it can be spread on a side that the join keeps too.
    const spread = isQueryJoin && !given.spreadNulls ? spreadByTest(given, found) : null;
    const plan = spread ?? given;
    const heavy = spread ? found.filter((key) => !key.hasNull) : found;
    if (spread && heavy.length === 0)
      return useless('Only null is hot, which is the work of nulls.', spread);
    // When forced on even data, it salts the largest key all the same.
    const topKeyOnly = { ...scaled, keys: scaled.keys.slice(0, 1) };
    const salting = saltingFor(
      heavy.length > 0
        ? heavy
        : keysByWork(plan, topKeyOnly, 0).map((key) => ({ ...key, pieces: salts ?? 2 })),
      plan,
    );
    const apart = withBranches(plan, ...salting.innerBranches);
    const salted =
      salting.keys.length > 0 ? withRouting(apart, { step: 'salted', keys: salting.keys }) : apart;
    if (plan.combine && collapsesKeys(shuffle)) return useless(ALREADY_COMBINED, salted);
    if (heavy.length === 0)
      return useless(
        'No key is heavy enough to need spreading; forcing it spreads the largest.',
        salted,
      );
    if (salting.count === 0) return useless(CANNOT_COPY, salted);
    if (salting.isFutile) return useless(IDENTICAL_ROWS, salted);
    if (!collapsesKeys(shuffle)) return useless(WHOLE_COLLECTION, salted);
    if (shuffle.operation === 'write' && makesSmallFiles(scaled, salting.salts))
      return useless(`${counted(salting.salts, 'salt')} would write as many small files.`, salted);
    const reason = `Spread the ${salting.count === 1 ? 'heaviest key' : `${salting.count} heaviest keys`} over ${counted(salting.salts, 'salt')}${spread ? ' and the null keys over all tasks' : ''}, and ${SECOND_STEP[shuffle.operation]}.`;
    return { kind: 'proposed', reason, plan: salted };
  },
};
