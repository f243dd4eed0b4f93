import { isAtLeast } from '../../spark/cluster.js';
import type { AqeOutlook } from '../aqe-by-size.js';
import { isShuffleSkewed, type Rule } from '../rule.js';
import type { ScaledProfile } from '../scaled-profile.js';

const ADVICE: Partial<Record<NonNullable<AqeOutlook['obstacle']>, string>> = {
  off: 'Turn on spark.sql.adaptive.enabled and spark.sql.adaptive.skewJoin.enabled (Spark 3.0 and later).',
  'late-broadcast':
    'Turn spark.sql.adaptive.localShuffleReader.enabled on, or broadcast by a hint.',
  'join-type': 'No setting changes that; the join itself must be rewritten.',
  indirect: 'No setting changes that; broadcast the smaller side, or treat the hot keys apart.',
  reused:
    'From Spark 3.3, spark.sql.adaptive.forceOptimizeSkewedJoin lifts that, at the cost of another shuffle, in which the later step may take all the hot rows in one task.',
  moved:
    'Broadcast the smaller side, or treat the hot keys apart; an aggregate then combines first.',
  'whole-keys': 'No setting changes that: filter the hot keys out, or change the later step.',
  output: 'No setting changes that; salt the key.',
  averaged:
    'Pass --conf spark.shuffle.accurateBlockSkewedFactor=5 to spark-submit, or use 2,000 partitions at most.',
  'one-map': 'Rewrite the input so that the key spans several files or row groups.',
};

function adviceFor({ obstacle }: AqeOutlook, scaled: ScaledProfile): string | undefined {
  const { cluster, settings, shuffle } = scaled;
  if (obstacle === 'averaged' && !isAtLeast(cluster, 3, 3)) return 'Use 2,000 partitions at most.';
  if (obstacle === 'late-broadcast' && settings.readsLocally) return 'Broadcast by a hint.';
  if (obstacle === 'one-map' && shuffle.context?.derived.length)
    return 'If an earlier shuffle brings the key into one task, spread it there.';
  return obstacle ? ADVICE[obstacle] : undefined;
}

export const aqeBlind: Rule = {
  id: 'aqe-blind',
  summary: 'The join is skewed in a way that AQE cannot see or split',
  manual: `Adaptive execution splits a join partition above both 256 MiB and five times the median. At any size it misses: a full outer join; skew on the side that an outer, semi or anti join must copy; a key that one map task wrote; skew in the output; a join that it turns into a broadcast while the local shuffle reader is off; and, above 2,000 partitions, blocks under 100 MiB, whose sizes are reported as an average (from Spark 3.3, set spark.shuffle.accurateBlockSkewedFactor at submit time).

A query shows two more cases, which flags cannot: a side already partitioned on the key, and a later step that relies on the join's partitioning (see spark.sql.adaptive.forceOptimizeSkewedJoin).`,
  subject: 'partitions',
  detect(input) {
    const { aqe, scaled } = input;
    const advice = adviceFor(aqe, scaled);
    return advice && isShuffleSkewed(input) && input.impact !== 'handled'
      ? [{ message: aqe.reason, advice }]
      : [];
  },
};
