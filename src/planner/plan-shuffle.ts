import type { Cluster } from '../spark/cluster.js';
import type { Shuffle } from '../spark/shuffle.js';
import { coerceJoinKeys } from './rules/coerce-join-keys.js';
import { inferNotNull } from './rules/infer-not-null.js';
import { pruneColumns } from './rules/prune-columns.js';

const RULES: readonly ((shuffle: Shuffle, cluster: Cluster) => Shuffle)[] = [
  coerceJoinKeys,
  inferNotNull,
  pruneColumns,
];

/** From a shuffle as it was written to the one that Spark runs, by Catalyst's rules in turn. */
export function planShuffle(written: Shuffle, cluster: Cluster): Shuffle {
  return RULES.reduce((shuffle, rule) => rule(shuffle, cluster), written);
}
