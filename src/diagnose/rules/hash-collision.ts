import { hashPartition } from '../../spark/hash.js';
import { maximum } from '../../spark/statistics.js';
import { roundedText } from '../../words.js';
import { isShuffleSkewed, type Rule } from '../rule.js';

/** The largest partition must outweigh the largest key by this much for sharing to be the cause. */
const SHARED_FACTOR = 1.5;
/** With so few keys, each one that shares a partition shows. */
const FEW_KEYS = 20;

export const hashCollision: Rule = {
  id: 'hash-collision',
  summary: 'Several ordinary keys share a partition by chance',
  manual: `Hashing deals keys out at random, not in turn. 300 equal keys in 200 partitions often put six in one and none in another, and 8 keys in 8 partitions rarely get one each.

With 20 keys or more that are even, a moderate ratio is this luck alone, and the verdict is none. Where it matters, a partitioner table or range partitioning levels the load; another partition count deals the keys afresh.`,
  subject: 'partitions',
  detect(input) {
    const { scaled, verdict, thresholds, hotKeys } = input;
    const isSkewed = isShuffleSkewed(input);
    const { load, side, partition } = verdict.decidedBy;
    if (load !== 'rows' && load !== 'output rows') return [];
    const part = side ?? 'output';
    const amounts = part === 'output' ? scaled.partitionOutputRows : scaled[part]!.partitionRows;
    const largestKey = maximum(scaled.keys.map((key) => key.rows[part]));
    const isUneven = verdict.ratio.value > thresholds.moderate || isSkewed;
    const isFew = scaled.distinct < FEW_KEYS && scaled.distinct <= amounts.length && largestKey > 1;
    const isShared = amounts[partition]! >= SHARED_FACTOR * largestKey;
    if (!isShared || !(isUneven || isFew) || hotKeys.some((key) => key.partition === partition))
      return [];
    const sharing = scaled.keys.filter(
      (key) => hashPartition(key.hash, amounts.length) === partition,
    );
    return [
      {
        keys: sharing.slice(0, 10).map((key) => key.value),
        message: `Several keys hash to partition ${partition}, which makes it ${roundedText(amounts[partition]! / Math.max(1, largestKey))} times the largest key.`,
        advice: isSkewed
          ? 'No one key is to blame; another partition count deals them afresh.'
          : 'This is the luck of the hash, not a fault in the data.',
      },
    ];
  },
};
