import { whyNotCopied } from '../../spark/bins.js';
import { isKeyless, type JoinShuffle } from '../../spark/shuffle.js';
import { counted, countText } from '../../words.js';
import { HOT_FACTOR } from '../keys.js';
import { meanPerBusyPartition } from '../ratios.js';
import type { Rule } from '../rule.js';
import type { ScaledProfile } from '../scaled-profile.js';

/** The condition is the cost once the pairs are this many times both the rows in and the rows out. */
const WASTE_FACTOR = 5;

export function comparesInVain({ profile: { shuffle, left, join } }: ScaledProfile): boolean {
  if (!join || !shuffle.inQuery?.condition) return false;
  const rows = Math.max(left.rows.value + join.right.rows.value, join.returnedRows ?? 0);
  return join.outputRows.value > WASTE_FACTOR * rows;
}

function adviceFor({ how, inQuery }: JoinShuffle): string {
  if (inQuery?.condition !== 'range')
    return 'Add an equal key that the condition implies, give a range both its ends, or write an OR of equalities as a union of joins.';
  return inQuery.keepsIntervals
    ? whyNotCopied(how)
    : "Add a bin of the range's column to the key, copy each interval to the bins that it covers, and keep the condition: fix --strategy bin writes this.";
}

export const rangeJoin: Rule = {
  id: 'range-join',
  summary: 'A join compares far more pairs than it returns',
  manual: `Spark matches rows by the equal keys alone, and then tests the rest of the condition on every pair. With 2,000 left rows and 30,000 right rows of one key, abs(a.size - b.size) <= 2 is tested 60 million times in one task, however few rows pass. With no equal key, every left row meets every right row.

A semi or anti join stops at a row's first match, so its count of a range's pairs is an upper limit.

For a range or a tolerance, the strategy bin adds a bin of the range's column to the key. A test with only one end, such as a.time >= b.time, needs a second end first. An OR of equalities can be a union of joins.`,
  detect({ scaled }) {
    const { shuffle, join } = scaled.profile;
    if (!join || !comparesInVain(scaled)) return [];
    const { outputRows, returnedRows, partitionOutputRows } = join;
    const heavyPairs = HOT_FACTOR * meanPerBusyPartition(partitionOutputRows);
    const heavy = join.keys.filter((key) => key.outputRows.value > heavyPairs);
    const result =
      typeof returnedRows === 'number'
        ? `to return ${counted(returnedRows, 'row')}`
        : 'which is too many to count the rows returned';
    const cause = isKeyless(shuffle) ? 'With no equal key, the join' : 'The join';
    return [
      {
        keys: heavy.slice(0, 10).map((key) => key.value),
        message: `${cause} compares ${countText(outputRows.value)} pairs, ${result}.`,
        advice: adviceFor(shuffle),
      },
    ];
  },
};
