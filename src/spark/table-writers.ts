// What Delta and Iceberg do to the rows of a partitioned write (DeltaOptimizedWriterExec.scala,
// SparkWriteConf.java). A plain Parquet write has no shuffle of its own.
import { isAtLeast, type Cluster } from './cluster.js';
import { MIB, resolveSettings, type Settings } from './settings.js';
import type { Shuffle, TableFormat, WriteTarget } from './shuffle.js';

export const FORMAT_NAMES: Record<TableFormat, string> = { delta: 'Delta', iceberg: 'Iceberg' };

/** spark.databricks.delta.optimizeWrite.maxShufflePartitions. */
export const DELTA_PARTITIONS = 2000;
/** Iceberg aims for files of 128 MiB, and takes them to be a third of their rows' shuffle bytes. */
const ICEBERG_TASK_BYTES = 3 * 128 * MIB;
const ICEBERG_FILE_BYTES = 512 * MIB;

function sizeProperty({ properties }: WriteTarget, name: string): number | undefined {
  const bytes = Number(properties[name]);
  return bytes > 0 ? bytes : undefined;
}

/** The session's setting wins over the table's property. */
export function distributionOf(target: WriteTarget, cluster: Cluster): 'none' | 'hash' | 'range' {
  const { deltaOptimizes, icebergMode } = resolveSettings(cluster).writers;
  const property = (name: string): string | undefined => target.properties[name]?.toLowerCase();
  if (target.format === 'delta')
    return (deltaOptimizes ?? property('delta.autooptimize.optimizewrite') === 'true')
      ? 'hash'
      : 'none';
  const mode = icebergMode ?? property('write.distribution-mode');
  if (mode === 'none' || mode === 'hash' || mode === 'range') return mode;
  return target.isSorted ? 'range' : 'hash';
}

/** Before Spark 3.4, Iceberg's shuffle is a plain repartition. */
export function splitsPartitions({ format }: WriteTarget, cluster: Cluster): boolean {
  return format === 'delta' || isAtLeast(cluster, 3, 4);
}

/** The compressed shuffle bytes above which the format's own shuffle divides a partition. */
export function writeTaskBytes(target: WriteTarget, cluster: Cluster): number {
  const { writers, adaptive } = resolveSettings(cluster);
  if (target.format === 'delta') return writers.deltaBinBytes;
  if (!isAtLeast(cluster, 3, 5)) return adaptive.advisoryBytes;
  return (
    writers.icebergTaskBytes ??
    sizeProperty(target, 'write.spark.advisory-partition-size-bytes') ??
    Math.max(ICEBERG_TASK_BYTES, adaptive.advisoryBytes)
  );
}

/** Iceberg starts another file at this size. Delta does not. */
export function largestFileBytes(target: WriteTarget): number {
  if (target.format === 'delta') return Infinity;
  return sizeProperty(target, 'write.target-file-size-bytes') ?? ICEBERG_FILE_BYTES;
}

/** The settings as they act on the format's own shuffle. Delta divides its partitions without AQE. */
export function writerSettings(target: WriteTarget, cluster: Cluster): Settings {
  const settings = resolveSettings(cluster);
  const adaptive = { ...settings.adaptive, advisoryBytes: writeTaskBytes(target, cluster) };
  if (target.format === 'iceberg') return { ...settings, adaptive };
  return {
    ...settings,
    adaptive: { ...adaptive, enabled: true, splitsRebalance: true, coalesce: false },
  };
}

/** The table whose format adds this shuffle, if one does. */
export function writerOf({ context }: Shuffle): WriteTarget | null {
  return context?.target?.ownsShuffle ? context.target : null;
}
