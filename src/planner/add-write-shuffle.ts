// The shuffle that a table's format puts before a partitioned write.
import type { Relation } from '../query/relation.js';
import type { Cluster } from '../spark/cluster.js';
import { DELTA_PARTITIONS, distributionOf, splitsPartitions } from '../spark/table-writers.js';

export function addWriteShuffle(root: Relation, cluster: Cluster): Relation {
  if (root.kind !== 'write' || !root.target || root.partitionBy.length === 0) return root;
  const { target, partitionBy, child, span } = root;
  const distribution = distributionOf(target, cluster);
  if (distribution === 'none') return root;
  const byHash = splitsPartitions(target, cluster) ? 'rebalance' : 'hash';
  const shuffled: Relation = {
    kind: 'repartition',
    child,
    method: distribution === 'range' ? 'range' : byHash,
    keys: partitionBy.map((value) => ({ value, descending: false, nullsFirst: true })),
    count: target.format === 'delta' ? DELTA_PARTITIONS : null,
    writer: target.format,
    span,
  };
  return { ...root, child: shuffled };
}
