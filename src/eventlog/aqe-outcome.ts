// Whether adaptive execution split a stage's skewed partition, and if not, the first condition of
// OptimizeSkewedJoin.scala that the log shows to have failed.
import type { LoggedAqe } from '../contract/log-report.js';
import type { Spread } from '../contract/terms.js';
import { isAtLeast, type Cluster } from '../spark/cluster.js';
import { maySplit } from '../spark/join-rules.js';
import { resolveSettings } from '../spark/settings.js';
import { bytesText, counted } from '../words.js';
import type { StageLink } from './stage-link.js';

const PREFIX = 'spark.sql.adaptive.';

function whyNotThisShape(link: StageLink, cluster: Cluster): string | null {
  const { operation, joinType, sides } = link;
  if (operation !== 'join') {
    return sides[0]?.origin?.startsWith('REBALANCE')
      ? `No partition could be split by ${PREFIX}advisoryPartitionSizeInBytes.`
      : 'AQE splits only the partitions of joins and rebalances, and this stage is neither.';
  }
  if (joinType === 'full') return 'AQE cannot split a full outer join.';
  if (joinType === null) return 'AQE cannot split this kind of join.';
  if (sides.some(({ direct }) => !direct)) {
    return 'AQE splits a join only when both sides come straight from a shuffle, and one does not.';
  }
  if (sides.some(({ origin }) => origin !== null && origin !== 'ENSURE_REQUIREMENTS')) {
    return 'The job repartitions a side itself, and AQE splits only shuffles that Spark adds.';
  }
  if (link.reusesPartitioning && cluster.conf[`${PREFIX}forceOptimizeSkewedJoin`] !== 'true') {
    return (
      "A later step relies on the join's partitioning, so a split would cost another shuffle; " +
      `${PREFIX}forceOptimizeSkewedJoin=true accepts that.`
    );
  }
  return null;
}

function whyNotTheseSizes(link: StageLink, cluster: Cluster, bytesRead: Spread): string {
  const { adaptive } = resolveSettings(cluster);
  const { joinType, sides } = link;
  const peaks = sides.map(({ peakBytes }) => peakBytes ?? bytesRead.max);
  const [left, right] = peaks.map((bytes) => bytes > adaptive.skewThresholdBytes);
  if (!left && !right) {
    return (
      `No task read over ${bytesText(Math.max(...peaks))} from one side, and ` +
      `${PREFIX}skewJoin.skewedPartitionThresholdInBytes is ${bytesText(adaptive.skewThresholdBytes)}.`
    );
  }
  if (left !== right && !maySplit(joinType!, left ? 'left' : 'right')) {
    return `The large partition is on the ${left ? 'left' : 'right'} side, which AQE cannot split in this ${joinType} join.`;
  }
  if ((sides[0]?.shuffle?.partitions ?? 0) > adaptive.averagedAbovePartitions) {
    return `Above ${adaptive.averagedAbovePartitions} partitions Spark averages block sizes, which can hide skew from AQE.`;
  }
  if (!link.coalesced && bytesRead.max <= adaptive.skewFactor * bytesRead.median) {
    return `No task read over ${adaptive.skewFactor} times the median, which is ${PREFIX}skewJoin.skewedPartitionFactor.`;
  }
  return 'The log does not show why. One cause is a hot key that a single map task wrote.';
}

function whyNot(link: StageLink, cluster: Cluster, bytesRead: Spread): string {
  if (!isAtLeast(cluster, 3, 0)) return 'Spark splits skewed joins only from version 3.0.';
  const { adaptive } = resolveSettings(cluster);
  const shape = whyNotThisShape(link, cluster);
  if (!link.adaptive) {
    const off = adaptive.enabled
      ? 'AQE did not run on this query.'
      : `AQE was off (${PREFIX}enabled).`;
    return shape ? `${off} ${shape}` : off;
  }
  if (shape) return shape;
  if (!adaptive.skewJoin) return `${PREFIX}skewJoin.enabled was false.`;
  return whyNotTheseSizes(link, cluster, bytesRead);
}

export function aqeOutcome(link: StageLink, cluster: Cluster, bytesRead: Spread): LoggedAqe | null {
  if (link.sides.length === 0) return null;
  if (!link.split) return { split: false, reason: whyNot(link, cluster, bytesRead) };
  const { skewedPartitions, splits } = link.split;
  const what = counted(skewedPartitions ?? 0, 'skewed partition');
  const reason = splits
    ? `AQE split ${what} into ${splits} tasks.`
    : 'AQE split the skewed partitions.';
  return { split: true, ...link.split, reason };
}
