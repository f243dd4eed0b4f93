// What Spark may do to this query that its planned shuffles do not show.
import type { Relation } from '../query/relation.js';
import { listRelations, referencesOf } from '../query/walk.js';
import type { Cluster } from '../spark/cluster.js';
import { isFilterJoin } from '../spark/join-rules.js';
import { GIB } from '../spark/settings.js';
import type { TableSizes } from './facts/size.js';
import type { QueryShuffle } from './planned-query.js';
import { scansOf } from './to-shuffle.js';

/** spark.sql.optimizer.runtime.bloomFilter.applicationSideScanSizeThreshold. */
const BLOOM_FILTERED_BYTES = 10 * GIB;

function writeNotes(root: Relation, shuffles: readonly QueryShuffle[]): string[] {
  if (root.kind !== 'write' || root.partitionBy.length === 0) return [];
  if (shuffles.at(-1)?.operator.kind === 'repartition') return [];
  const columns = root.partitionBy.map(({ name }) => name).join(', ');
  return [
    `Spark writes the partitions without a shuffle. Iceberg, and Delta with optimised writes, add one by ${columns}; to see it, end the query with DISTRIBUTE BY ${columns}.`,
  ];
}

/** Dynamic partition pruning acts at the scan, so it thins the shuffles between that and the join. */
function pruningNotes({ operator, left, right, after }: QueryShuffle, sizes: TableSizes): string[] {
  if (operator.kind !== 'join' || operator.choice!.method !== 'broadcast' || after.length === 0)
    return [];
  if (operator.how !== 'inner' && !isFilterJoin(operator.how)) return [];
  const { rows, keys } = operator.choice!.build === 'right' ? left : right!;
  if (!listRelations(rows).some(({ kind }) => kind === 'exchange')) return [];
  const keyIds = new Set(keys.flatMap(referencesOf).map(({ id }) => id));
  return scansOf(rows).flatMap(({ table, output }) =>
    output
      .filter(({ id, name }) => keyIds.has(id) && sizes(table).folderColumns.includes(name))
      .map(
        ({ name }) =>
          `Spark may skip the ${name} folders of ${table.name} that a later join has no match for. The shuffles before that join are counted with them.`,
      ),
  );
}

function bloomNotes(
  root: Relation,
  shuffles: readonly QueryShuffle[],
  { conf }: Cluster,
  sizes: TableSizes,
): string[] {
  const isOff = /^\s*false\s*$/i.test(
    conf['spark.sql.optimizer.runtime.bloomFilter.enabled'] ?? '',
  );
  const isShuffledJoin = ({ shuffle }: QueryShuffle): boolean =>
    shuffle.operation === 'join' && !shuffle.inQuery!.broadcast;
  const isLarge = scansOf(root).some(({ table }) => sizes(table).bytes >= BLOOM_FILTERED_BYTES);
  return !isOff && isLarge && shuffles.some(isShuffledJoin)
    ? [
        "On a table of 10 GiB or more, Spark may drop unmatched rows before a join's shuffle with a Bloom filter. They are counted here.",
      ]
    : [];
}

export function planNotes(
  root: Relation,
  shuffles: readonly QueryShuffle[],
  cluster: Cluster,
  sizes: TableSizes,
): string[] {
  const pruning = new Set(shuffles.flatMap((shuffle) => pruningNotes(shuffle, sizes)));
  return [...writeNotes(root, shuffles), ...pruning, ...bloomNotes(root, shuffles, cluster, sizes)];
}
