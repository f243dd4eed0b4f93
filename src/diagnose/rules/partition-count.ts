import { MIB } from '../../spark/settings.js';
import { bytesText, counted, countText } from '../../words.js';
import type { Rule } from '../rule.js';
import { GOOD_TASK_BYTES } from '../sizing.js';

const MANY_PARTITIONS = 1000;

export const partitionCount: Rule = {
  id: 'partition-count',
  summary: 'There are too few or too many shuffle partitions',
  manual: `Partitions that average over 256 MiB spill, and fewer partitions than cores leave cores idle. Thousands of partitions under 1 MiB cost more to schedule than to run.

skewdoc advises two or three partitions for each core, or more, in whole waves, to keep them near 128 MiB. This evens out many keys; it never divides one.`,
  subject: 'partitions',
  detect({ scaled: { cluster, distinct, shuffle }, sizes }) {
    const { partitions, cores } = cluster;
    const meanBytes = sizes.shuffleBytes / partitions;
    const hasKeysToSpread = distinct > 2 * partitions;
    const count = shuffle.context?.hasOwnCount
      ? "the hint's count"
      : 'spark.sql.shuffle.partitions';
    const advice = `Set ${count} to ${sizes.advisedPartitions}.`;
    const average = `${counted(partitions, 'partition')} average about ${bytesText(meanBytes)}`;
    if (hasKeysToSpread && meanBytes > 2 * GOOD_TASK_BYTES)
      return [{ message: `${average}: too few.`, advice }];
    if (hasKeysToSpread && partitions < cores) {
      return [
        {
          message: `${counted(partitions, 'partition')} leave ${countText(cores - partitions)} of ${counted(cores, 'core')} idle.`,
          advice,
        },
      ];
    }
    const isTooMany =
      partitions > Math.max(MANY_PARTITIONS, 4 * sizes.advisedPartitions) && meanBytes < MIB;
    return isTooMany ? [{ message: `${average}: too many.`, advice }] : [];
  },
};
