import { broadcastOption } from '../../diagnose/broadcast-sizes.js';
import { bytesText } from '../../words.js';
import { refused, SKEW_RULES, useless, withRouting, type Strategy } from '../strategy.js';

export const broadcast: Strategy = {
  id: 'broadcast',
  summary: 'Copy the small side to every task, and shuffle nothing',
  manual: `With no shuffle there is no partition for a hot key to fill. Spark does this by itself up to spark.sql.autoBroadcastJoinThreshold (10 MiB); a hint does it for a larger side, at the cost of collecting it on the driver and holding it in every executor. Spark fails a broadcast of 8 GiB.

An inner join can copy either side; a left, semi or anti join only the right; a right join only the left; a full join neither.`,
  helps: { join: 'any' },
  treats: [...SKEW_RULES, 'hash-collision'],
  routesRest: true,
  apply(plan, { scaled }) {
    if (plan.shuffle.operation !== 'join') return refused('Only a join has another side to copy.');
    const option = broadcastOption(scaled);
    if (!option)
      return refused(
        'A full outer join keeps the unmatched rows of both sides, so neither can be copied.',
      );
    const side = `${option.side} side`;
    const size = `The ${side}, which is the one to copy, is about ${bytesText(option.bytes)} in memory`;
    if (option.overLimit) return refused(`${size}, over ${option.overLimit}.`);
    const copied = withRouting(plan, { step: 'broadcast', side: option.side });
    if (option.isAutomatic) return useless(`Spark already broadcasts the ${side}.`, copied);
    if (option.choice !== 'none') {
      const cause =
        option.choice === 'late'
          ? 'AQE does so only after the shuffle'
          : 'AQE cannot be counted on to, as so few partitions have rows';
      return {
        kind: 'proposed',
        reason: `Broadcast the ${side} (about ${bytesText(option.bytes)} in memory) by a hint; ${cause}.`,
        plan: copied,
      };
    }
    if (option.risk) return useless(`${size}, over ${option.risk}.`, copied);
    if (scaled.settings.broadcastBytes < 0) {
      return useless(
        'spark.sql.autoBroadcastJoinThreshold is -1, taken to mean that this side must not be broadcast.',
        copied,
      );
    }
    return {
      kind: 'proposed',
      reason: `Copy the ${side} (about ${bytesText(option.bytes)} in memory) to every task, so that nothing is shuffled${plan.shuffle.inQuery?.isShuffleHinted ? ', in place of the hint that asks for a shuffle' : ''}.`,
      doubt: `${size}: building it on one core costs more than the skew.`,
      plan: copied,
    };
  },
};
