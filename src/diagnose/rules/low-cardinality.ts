import { maximum } from '../../spark/statistics.js';
import { counted } from '../../words.js';
import { isShuffleSkewed, type Rule } from '../rule.js';

export const lowCardinality: Rule = {
  id: 'low-cardinality',
  summary: 'There are too few keys to keep the cluster busy',
  manual: `A shuffle has at most one busy task for each distinct key. With fewer keys than half the cores, most of the cluster idles however even the keys are, and more partitions only add empty tasks. A write partitioned by year is the usual case.

Add a column to the key, salt it, or for a write rebalance.`,
  subject: 'partitions',
  detect(input) {
    const { scaled, verdict } = input;
    const { sides, cluster, distinct, left } = scaled;
    const keys = maximum([distinct, ...sides.map((side) => side.profile.distinct.value)]);
    const isFew =
      keys < Math.min(cluster.cores / 2, cluster.partitions) ||
      (keys < 20 && isShuffleSkewed(input));
    if (!isFew || left.rows <= keys || verdict.decidedBy.load === 'partial results') return [];
    const busy = maximum(sides.map((side) => side.partitionRows.filter((rows) => rows > 0).length));
    return [
      {
        message: `With ${counted(keys, 'key')}, only ${counted(busy, 'task')} ${busy === 1 ? 'has' : 'have'} any work, on ${counted(cluster.cores, 'core')}.`,
        advice: 'More partitions would stay empty; the keys themselves must be divided.',
      },
    ];
  },
};
