// What Spark may do to this query that its planned shuffles do not show.
import type { Relation } from '../query/relation.js';
import { listRelations, referencesOf } from '../query/walk.js';
import type { Cluster } from '../spark/cluster.js';
import { isFilterJoin } from '../spark/join-rules.js';
import { GIB, WRITERS } from '../spark/settings.js';
import { distributionOf, FORMAT_NAMES } from '../spark/table-writers.js';
import type { TableSizes } from './facts/size.js';
import type { QueryShuffle } from './planned-query.js';
import { scansOf } from './to-shuffle.js';

/** spark.sql.optimizer.runtime.bloomFilter.applicationSideScanSizeThreshold. */
const BLOOM_FILTERED_BYTES = 10 * GIB;

function writeNotes(root: Relation, shuffles: readonly QueryShuffle[], cluster: Cluster): string[] {
  if (root.kind !== 'write' || root.partitionBy.length === 0) return [];
  const { target, partitionBy } = root;
  const isRepartitioned = shuffles.at(-1)?.operator.kind === 'repartition';
  if (isRepartitioned || (target && distributionOf(target, cluster) !== 'none')) return [];
  const columns = partitionBy.map(({ name }) => name).join(', ');
  if (!target)
    return [
      `The target is taken to be plain files, whose partitions Spark writes without a shuffle. Iceberg, and Delta with optimised writes, add one by ${columns}; to see it, name the format with USING, or pass an INSERT's target with --table.`,
    ];
  const setting =
    target.format === 'delta' ? `${WRITERS.deltaOptimizes}=true` : `${WRITERS.icebergMode}=hash`;
  return [
    `${FORMAT_NAMES[target.format]} writes this table without a shuffle, so each task writes a file for each ${columns} that it holds. For fewer files, SET ${setting}; skewdoc then predicts them.`,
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
  return [
    ...writeNotes(root, shuffles, cluster),
    ...pruning,
    ...bloomNotes(root, shuffles, cluster, sizes),
  ];
}
