import { isKeyless, joinContext, type Shuffle } from '../../spark/shuffle.js';
import { sum } from '../../spark/statistics.js';
import { countText } from '../../words.js';
import { HOT_FACTOR } from '../keys.js';
import { meanPerBusyPartition } from '../ratios.js';
import type { Rule } from '../rule.js';
import { comparesInVain } from './range-join.js';

/** A join explodes when it gives this many times the rows it takes. */
const EXPLOSION_FACTOR = 5;

function outcome(shuffle: Shuffle, amount: string): string {
  const inQuery = joinContext(shuffle);
  if (inQuery?.condition) return `which makes ${amount} pairs to compare`;
  return inQuery?.broadcast ? `which gives ${amount}` : `so one task gives ${amount}`;
}

export const joinExplosion: Rule = {
  id: 'join-explosion',
  summary: 'A key repeats on both sides, so its rows multiply',
  manual: `A key with 3,000 rows on each side gives 9 million result rows, all from one task, although both inputs look even. AQE measures input bytes and does not see it.

Often the join is missing a condition, or one side should have been deduplicated. If the product is intended, salt the key on both sides, as a grid.`,
  detect({ scaled }) {
    const { keys, sides, partitionOutputRows, right, shuffle } = scaled;
    if (!right || comparesInVain(scaled)) return [];
    const inputRows = sum(sides.map((side) => side.rows));
    const typical = Math.max(
      meanPerBusyPartition(partitionOutputRows),
      inputRows / partitionOutputRows.length,
    );
    const exploding = keys
      .filter(
        ({ rows }) =>
          rows.output > EXPLOSION_FACTOR * (rows.left + rows.right) &&
          rows.output > HOT_FACTOR * typical,
      )
      .sort((a, b) => b.rows.output - a.rows.output);
    const hasCondition = Boolean(joinContext(shuffle)?.condition);
    const advice = `Check for ${hasCondition ? '' : 'a missing join condition or '}duplicate rows; AQE does not see output.`;
    const worst = isKeyless(shuffle) ? undefined : exploding[0]?.rows;
    if (worst) {
      const message = `${countText(worst.left)} left rows meet ${countText(worst.right)} right rows, ${outcome(shuffle, countText(worst.output))}.`;
      return [{ keys: exploding.slice(0, 10).map((key) => key.value), message, advice }];
    }
    const outputRows = sum(partitionOutputRows);
    if (outputRows <= EXPLOSION_FACTOR * inputRows) return [];
    return [
      {
        message: `${isKeyless(shuffle) ? 'Every left row meets every right row' : 'Keys repeat on both sides'}: ${countText(inputRows)} rows in give ${countText(outputRows)} ${hasCondition ? 'pairs' : 'out'}.`,
        advice,
      },
    ];
  },
};
