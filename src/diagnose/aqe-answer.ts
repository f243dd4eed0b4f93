// Will adaptive execution split a skewed partition by itself?
import { isAtLeast } from '../spark/cluster.js';
import { FORCE_SKEW_JOIN } from '../spark/settings.js';
import { isKeyless, isRebalance, joinContext, listSides } from '../spark/shuffle.js';
import { writerOf } from '../spark/table-writers.js';
import { answerBySize, no, splitOutlook, type AqeOutlook } from './aqe-by-size.js';
import { broadcastOption } from './broadcast-sizes.js';
import type { ScaledProfile } from './scaled-profile.js';
import type { Verdict } from './verdict.js';

/** Any partition over the advisory size is split (OptimizeSkewInRebalancePartitions.scala). */
function rebalanceOutlook(scaled: ScaledProfile): AqeOutlook {
  const { settings } = scaled;
  const { enabled, splitsRebalance, advisoryBytes } = settings.adaptive;
  if (!enabled || !splitsRebalance)
    return no('operation', "AQE's splitting under REBALANCE is switched off.");
  const adaptive = { ...settings.adaptive, skewThresholdBytes: advisoryBytes, skewFactor: 0 };
  const answer = answerBySize(scaled.left, { ...scaled, settings: { ...settings, adaptive } });
  // Delta divides its own shuffle, with AQE on or off.
  const isDelta = writerOf(scaled.shuffle)?.format === 'delta';
  return {
    ...answer,
    reason: isDelta ? answer.reason.replaceAll('AQE', 'Delta') : answer.reason,
    settings: {},
  };
}

/** What a query's plan does to a split that the sizes call for (OptimizeSkewedJoin.scala). */
function withinPlan(bySize: AqeOutlook, scaled: ScaledProfile): AqeOutlook {
  const { shuffle, settings, cluster } = scaled;
  const inQuery = joinContext(shuffle);
  if (!inQuery) return bySize;
  if (shuffle.context?.marksMatches)
    return no('join-type', 'AQE does not split a subquery that stands within a larger condition.');
  if (inQuery.hasIndirectSide || listSides(shuffle).some((side) => side.isInPlace)) {
    return no(
      'indirect',
      'AQE splits a join only when both sides come straight from its own shuffle, and here an earlier step has already partitioned one.',
    );
  }
  if (!inQuery.isPartitioningReused) return bySize;
  const { forcesSkewJoin } = settings.adaptive;
  if (shuffle.context?.feedsWholeKeys) {
    const reason = forcesSkewJoin
      ? 'A later step needs all rows of a key, so it takes the hot rows in one task even where AQE is forced to split the join.'
      : "A later step relies on this join's partitioning, and needs all rows of a key in one task.";
    return { ...no('whole-keys', reason), splits: forcesSkewJoin ? bySize.splits : 'no' };
  }
  if (forcesSkewJoin) {
    // Spark 3.5 shuffles the partial results. 4.3 has by then merged the aggregate's two halves.
    const movesHotRows = bySize.answer === 'yes' && isAtLeast(cluster, 4, 3);
    const reason =
      'AQE splits the join, as it is forced to, but the later step then shuffles the hot rows into one task, with no partial aggregation.';
    return movesHotRows ? { ...bySize, answer: 'borderline', obstacle: 'moved', reason } : bySize;
  }
  const wouldSplit = bySize.answer !== 'no' || Object.keys(bySize.settings).length > 0;
  const isFinal = !wouldSplit && bySize.obstacle !== 'size';
  if (isFinal) return { ...bySize, splits: 'no' };
  return no(
    'reused',
    "A later step relies on this join's partitioning, so AQE leaves its partitions whole.",
    wouldSplit && isAtLeast(cluster, 3, 3) ? { ...bySize.settings, [FORCE_SKEW_JOIN]: 'true' } : {},
  );
}

function lateBroadcastOutlook({ settings }: ScaledProfile): AqeOutlook {
  const late = 'AQE chooses a broadcast only after the shuffle is written';
  if (settings.readsLocally) {
    const reason = `${late}, and as another step relies on its partitioning the largest partition stays whole.`;
    return no('late-broadcast', reason);
  }
  const reason = `${late}, and with the local shuffle reader off the largest partition stays whole.`;
  return no('late-broadcast', reason, { 'spark.sql.adaptive.localShuffleReader.enabled': 'true' });
}

export function aqeOutlook(scaled: ScaledProfile, verdict: Verdict): AqeOutlook {
  const { shuffle, cluster } = scaled;
  if (isRebalance(shuffle) && !isKeyless(shuffle)) return rebalanceOutlook(scaled);
  if (shuffle.operation !== 'join') {
    const write =
      'AQE does not split repartition(key); it splits a write only under the REBALANCE hint.';
    return no(
      'operation',
      shuffle.operation === 'write'
        ? write
        : 'AQE splits only joins: here all rows of a key must meet in one task.',
    );
  }
  const option = broadcastOption(scaled);
  if (option?.isAutomatic) return no('broadcast', 'It need not: Spark broadcasts the small side.');
  if (isKeyless(shuffle))
    return no('operation', 'A join with no equal keys has no partitions for AQE to split.');
  if (option?.choice === 'late') return lateBroadcastOutlook(scaled);
  if (!isAtLeast(cluster, 3, 0)) return no('off', 'Skew handling came with Spark 3.0.');
  return withinPlan(splitOutlook(shuffle.how, scaled, verdict), scaled);
}
