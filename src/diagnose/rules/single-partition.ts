import { windowDivision, type Division, type Shuffle } from '../../spark/shuffle.js';
import { countText } from '../../words.js';
import { isSinglePartition } from '../query-shapes.js';
import type { Rule } from '../rule.js';

const WINDOW_ADVICE: Record<Division['kind'], string> = {
  totals: 'Compute the total in a subquery and join it back, as isolate does.',
  slices:
    'Add a PARTITION BY if the logic allows, or aggregate first. Otherwise cut the order into slices, as isolate does.',
  refused: 'Add a PARTITION BY if the logic allows, or aggregate first.',
};

function adviceFor(shuffle: Shuffle): string {
  const division = windowDivision(shuffle);
  if (division) return WINDOW_ADVICE[division.kind];
  if (shuffle.operation === 'write') return 'Ask for more than one partition.';
  return 'Group by a key, or use an aggregate that can be merged, such as approx_percentile or approx_count_distinct.';
}

export const singlePartition: Rule = {
  id: 'single-partition',
  summary: 'A step has no key, so one task reads every row',
  manual: `A window with no PARTITION BY, a sort into one partition and a collect_list with no GROUP BY send all rows to one task, however many cores there are. No key is hot and the ratios show nothing, but the verdict is severe. For most windows, isolate spreads the rows and keeps the result.

It stays quiet where the rows are few: under 1,000, or under a million after an aggregate whose groups do not grow with the data. A count or a sum over a whole table is no such step, as each map task sends one partial result.`,
  detect: ({ scaled }) =>
    isSinglePartition(scaled)
      ? [
          {
            message: `There is no key, so one task reads all ${countText(scaled.left.rows)} rows.`,
            advice: adviceFor(scaled.shuffle),
          },
        ]
      : [],
};
