// Spark's settings with their defaults (SQLConf.scala, internal/config/package.scala).
import { InputError } from '../errors.js';
import { DEFAULT_CLUSTER, isAtLeast, type Cluster } from './cluster.js';
import { isTimeZone } from './time-zone.js';

export const MIB = 1024 ** 2;
export const GIB = 1024 ** 3;
export const DEFAULT_SKEW_THRESHOLD_BYTES = 256 * MIB;

export interface AdaptiveSettings {
  readonly enabled: boolean;
  readonly skewJoin: boolean;
  /** Whether a join is split even where a later step must then shuffle again. */
  readonly forcesSkewJoin: boolean;
  readonly splitsRebalance: boolean;
  readonly skewFactor: number;
  readonly skewThresholdBytes: number;
  readonly advisoryBytes: number;
  readonly coalesce: boolean;
  readonly minPartitionBytes: number;
  /** Coalescing aims for at least this many tasks. */
  readonly minPartitions: number;
  /** Above this many partitions a map task reports the mean size for all but its huge blocks. */
  readonly averagedAbovePartitions: number;
  readonly accurateBlockBytes: number;
  readonly accurateBlockSkewFactor: number;
}

/** Those of Delta and Iceberg. Where one is undefined, the table's property decides. */
export interface WriterSettings {
  readonly deltaOptimizes: boolean | undefined;
  readonly deltaBinBytes: number;
  readonly icebergMode: string | undefined;
  readonly icebergTaskBytes: number | undefined;
}

export interface Settings {
  readonly writers: WriterSettings;
  readonly adaptive: AdaptiveSettings;
  readonly ansi: boolean;
  /** Negative when Spark never broadcasts by itself. */
  readonly broadcastBytes: number;
  readonly adaptiveBroadcastBytes: number;
  /** AQE broadcasts no side with rows in a smaller share of its partitions than this. */
  readonly minBusyShareToBroadcast: number;
  /** Whether a join that AQE turns into a broadcast reads by map task, and not by partition. */
  readonly readsLocally: boolean;
  /** Whether a filter on one side's join key is applied to the other side too. */
  readonly infersFilters: boolean;
  readonly prefersSortMerge: boolean;
  /** The highest rank up to which a window's rows are limited before its shuffle; -1 for never. */
  readonly windowLimitThreshold: number;
  readonly maxBroadcastBytes: number;
  readonly maxResultBytes: number;
  /** The share of an executor's heap that one running task can count on. */
  readonly taskMemoryBytes: number;
  readonly executorMemoryBytes: number;
  readonly shuffleCompress: boolean;
  readonly spreadsNullKeys: boolean;
  readonly maxSplitBytes: number;
  readonly openCostBytes: number;
  readonly minSplits: number;
  /** Spark packs a scan's chunks into about this many tasks, if it would have more. */
  readonly maxSplits: number;
  /** The planner takes a table for this many times the size of its files. */
  readonly fileCompressionFactor: number;
  /** Undefined when it was not given; UTC is then assumed. */
  readonly timeZone: string | undefined;
  /** Whether `k=v` folders are typed by their values, and not all strings. */
  readonly infersFolderTypes: boolean;
}

export const PARTITIONS = 'spark.sql.shuffle.partitions';
export const FORCE_SKEW_JOIN = 'spark.sql.adaptive.forceOptimizeSkewedJoin';
export const WRITERS: Readonly<Record<keyof WriterSettings, string>> = {
  deltaOptimizes: 'spark.databricks.delta.optimizeWrite.enabled',
  deltaBinBytes: 'spark.databricks.delta.optimizeWrite.binSize',
  icebergMode: 'spark.sql.iceberg.distribution-mode',
  icebergTaskBytes: 'spark.sql.iceberg.advisory-partition-size',
};
export const TIME_ZONE = 'spark.sql.session.timeZone';
export const FOLDER_TYPES = 'spark.sql.sources.partitionColumnTypeInference.enabled';

/** The first version with each setting, as its ConfigEntry says. An older Spark ignores the name. */
const ADDED_IN: Readonly<Record<string, readonly [major: number, minor: number]>> = {
  'spark.shuffle.accurateBlockSkewedFactor': [3, 3],
  'spark.shuffle.accurateBlockThreshold': [2, 2],
  'spark.shuffle.minNumPartitionsToHighlyCompress': [2, 4],
  'spark.sql.adaptive.advisoryPartitionSizeInBytes': [3, 0],
  'spark.sql.adaptive.autoBroadcastJoinThreshold': [3, 2],
  'spark.sql.adaptive.coalescePartitions.enabled': [3, 0],
  'spark.sql.adaptive.coalescePartitions.initialPartitionNum': [3, 0],
  'spark.sql.adaptive.coalescePartitions.minPartitionNum': [3, 0],
  'spark.sql.adaptive.coalescePartitions.minPartitionSize': [3, 2],
  'spark.sql.adaptive.coalescePartitions.parallelismFirst': [3, 2],
  [FORCE_SKEW_JOIN]: [3, 3],
  'spark.sql.adaptive.localShuffleReader.enabled': [3, 0],
  'spark.sql.adaptive.nonEmptyPartitionRatioForBroadcastJoin': [3, 0],
  'spark.sql.adaptive.optimizeSkewsInRebalancePartitions.enabled': [3, 2],
  'spark.sql.adaptive.skewJoin.enabled': [3, 0],
  'spark.sql.adaptive.skewJoin.skewedPartitionFactor': [3, 0],
  'spark.sql.adaptive.skewJoin.skewedPartitionThresholdInBytes': [3, 0],
  'spark.sql.ansi.enabled': [3, 0],
  'spark.sql.constraintPropagation.enabled': [2, 2],
  'spark.sql.files.maxPartitionNum': [3, 5],
  'spark.sql.files.minPartitionNum': [3, 1],
  'spark.sql.maxBroadcastTableSize': [4, 1],
  'spark.sql.optimizer.windowGroupLimitThreshold': [3, 5],
  'spark.sql.session.timeZone': [2, 2],
  'spark.sql.shuffle.spreadNullJoinKeys.enabled': [4, 3],
  'spark.sql.sources.fileCompressionFactor': [2, 3],
};

/** The version that brought a modelled setting, if the cluster's is older; otherwise null. */
export function addedIn(name: string, cluster: Cluster): Cluster['version'] | null {
  const [major, minor] = ADDED_IN[name] ?? [0, 0];
  return isAtLeast(cluster, major, minor) ? null : { major, minor };
}

/** Reads `64m`, `1GiB` or `-1`; as in Spark, every unit is a power of 1024. Null if malformed. */
export function parseBytes(text: string, bareUnit = 1): number | null {
  const match = /^(-?\d+(?:\.\d+)?)\s*(?:([kmgtp])(?:i?b)?|(b))?$/i.exec(text.trim());
  if (!match) return null;
  const [, amount, prefix, plainBytes] = match;
  const unit = prefix
    ? 1024 ** ('kmgtp'.indexOf(prefix.toLowerCase()) + 1)
    : plainBytes
      ? 1
      : bareUnit;
  return Math.round(Number(amount) * unit);
}

class ConfReader {
  readonly namesRead = new Set<string>();

  constructor(private readonly cluster: Cluster) {}

  bytes(name: string, fallback: number, bareUnit = 1): number {
    return this.read(name, fallback, 'a size such as 64m', (text) => parseBytes(text, bareUnit));
  }

  number(name: string, fallback: number): number {
    const parse = (text: string): number | null =>
      /^-?\d+(\.\d+)?$/.test(text) ? Number(text) : null;
    return this.read(name, fallback, 'a number', parse);
  }

  positive<Fallback extends number | undefined>(
    name: string,
    fallback: Fallback,
  ): number | Fallback {
    const parse = (text: string): number | null => (Number(text) > 0 ? Number(text) : null);
    return this.read<number | Fallback>(name, fallback, 'a number above 0', parse);
  }

  zone(name: string): string | undefined {
    const parse = (text: string): string | null => (isTimeZone(text) ? text : null);
    const expected = 'a time zone such as Europe/Paris or +05:30';
    return this.read<string | undefined>(name, undefined, expected, parse);
  }

  choice(name: string, choices: readonly string[]): string | undefined {
    const parse = (text: string): string | null =>
      choices.find((choice) => choice === text.toLowerCase()) ?? null;
    return this.read<string | undefined>(name, undefined, `one of ${choices.join(', ')}`, parse);
  }

  flag(name: string, fallback: boolean): boolean {
    const parse = (text: string): boolean | null =>
      /^(true|false)$/i.test(text) ? text.toLowerCase() === 'true' : null;
    return this.read(name, fallback, 'true or false', parse);
  }

  private read<T>(
    name: string,
    fallback: T,
    expected: string,
    parse: (text: string) => T | null,
  ): T {
    this.namesRead.add(name);
    const text = this.cluster.conf[name];
    if (text === undefined || addedIn(name, this.cluster)) return fallback;
    const value = parse(text.trim());
    if (value === null) throw new InputError(`--conf ${name}: "${text}" is not ${expected}.`);
    return value;
  }
}

function adaptiveSettings(conf: ConfReader, cluster: Cluster): AdaptiveSettings {
  const prefix = 'spark.sql.adaptive.';
  const parallelismFirst = conf.flag(`${prefix}coalescePartitions.parallelismFirst`, true);
  const targetBytes = conf.bytes(`${prefix}shuffle.targetPostShuffleInputSize`, 64 * MIB);
  return {
    enabled: isAtLeast(cluster, 3, 0) && conf.flag(`${prefix}enabled`, isAtLeast(cluster, 3, 2)),
    skewJoin: conf.flag(`${prefix}skewJoin.enabled`, true),
    forcesSkewJoin: conf.flag(FORCE_SKEW_JOIN, false),
    splitsRebalance: conf.flag(`${prefix}optimizeSkewsInRebalancePartitions.enabled`, true),
    skewFactor: conf.number(`${prefix}skewJoin.skewedPartitionFactor`, 5),
    skewThresholdBytes: conf.bytes(
      `${prefix}skewJoin.skewedPartitionThresholdInBytes`,
      DEFAULT_SKEW_THRESHOLD_BYTES,
    ),
    advisoryBytes: Math.max(1, conf.bytes(`${prefix}advisoryPartitionSizeInBytes`, targetBytes)),
    coalesce: conf.flag(`${prefix}coalescePartitions.enabled`, true),
    minPartitionBytes: conf.bytes(`${prefix}coalescePartitions.minPartitionSize`, MIB),
    minPartitions: conf.number(
      `${prefix}coalescePartitions.minPartitionNum`,
      parallelismFirst ? cluster.cores : 1,
    ),
    averagedAbovePartitions: conf.number('spark.shuffle.minNumPartitionsToHighlyCompress', 2000),
    accurateBlockBytes: conf.bytes('spark.shuffle.accurateBlockThreshold', 100 * MIB),
    accurateBlockSkewFactor: conf.number('spark.shuffle.accurateBlockSkewedFactor', -1),
  };
}

function writerSettings(conf: ConfReader): WriterSettings {
  const optimizes = conf.choice(WRITERS.deltaOptimizes, ['true', 'false']);
  return {
    deltaOptimizes: optimizes === undefined ? undefined : optimizes === 'true',
    deltaBinBytes: Math.max(1, conf.bytes(WRITERS.deltaBinBytes, 512 * MIB, MIB)),
    icebergMode: conf.choice(WRITERS.icebergMode, ['none', 'hash', 'range']),
    icebergTaskBytes: conf.positive(WRITERS.icebergTaskBytes, undefined),
  };
}

// Spark's own default of 1 GiB is rarely left alone; this is a common executor.
const ASSUMED_EXECUTOR = { memoryBytes: 8 * GIB, cores: 4 };
const RESERVED_HEAP_BYTES = 300 * MIB;

function readSettings(conf: ConfReader, cluster: Cluster): Settings {
  const broadcastBytes = conf.bytes('spark.sql.autoBroadcastJoinThreshold', 10 * MIB);
  const executorMemoryBytes = conf.bytes(
    'spark.executor.memory',
    ASSUMED_EXECUTOR.memoryBytes,
    MIB,
  );
  const unifiedBytes =
    Math.max(MIB, executorMemoryBytes - RESERVED_HEAP_BYTES) *
    conf.number('spark.memory.fraction', 0.6);
  return {
    writers: writerSettings(conf),
    adaptive: adaptiveSettings(conf, cluster),
    ansi: conf.flag('spark.sql.ansi.enabled', isAtLeast(cluster, 4, 0)),
    broadcastBytes,
    adaptiveBroadcastBytes: conf.bytes(
      'spark.sql.adaptive.autoBroadcastJoinThreshold',
      broadcastBytes,
    ),
    minBusyShareToBroadcast: conf.number(
      'spark.sql.adaptive.nonEmptyPartitionRatioForBroadcastJoin',
      0.2,
    ),
    readsLocally: conf.flag('spark.sql.adaptive.localShuffleReader.enabled', true),
    infersFilters: conf.flag('spark.sql.constraintPropagation.enabled', true),
    prefersSortMerge: conf.flag('spark.sql.join.preferSortMergeJoin', true),
    windowLimitThreshold: conf.number(
      'spark.sql.optimizer.windowGroupLimitThreshold',
      isAtLeast(cluster, 3, 5) ? 1000 : -1,
    ),
    maxBroadcastBytes: conf.bytes('spark.sql.maxBroadcastTableSize', 8 * GIB),
    maxResultBytes: conf.bytes('spark.driver.maxResultSize', GIB) || Infinity,
    taskMemoryBytes:
      unifiedBytes / Math.max(1, conf.number('spark.executor.cores', ASSUMED_EXECUTOR.cores)),
    executorMemoryBytes,
    shuffleCompress: conf.flag('spark.shuffle.compress', true),
    spreadsNullKeys: conf.flag('spark.sql.shuffle.spreadNullJoinKeys.enabled', false),
    maxSplitBytes: Math.max(1, conf.bytes('spark.sql.files.maxPartitionBytes', 128 * MIB)),
    openCostBytes: conf.bytes('spark.sql.files.openCostInBytes', 4 * MIB),
    minSplits: Math.max(1, conf.number('spark.sql.files.minPartitionNum', cluster.cores)),
    maxSplits: conf.positive('spark.sql.files.maxPartitionNum', Infinity),
    fileCompressionFactor: conf.positive('spark.sql.sources.fileCompressionFactor', 1),
    timeZone: conf.zone(TIME_ZONE),
    infersFolderTypes: conf.flag(FOLDER_TYPES, true),
  };
}

export function resolveSettings(cluster: Cluster): Settings {
  return readSettings(new ConfReader(cluster), cluster);
}

/** Databricks then chooses the count as the query runs. */
export function isAutoPartitions(conf: Cluster['conf']): boolean {
  return /^\s*auto\s*$/i.test(conf[PARTITIONS] ?? '');
}

/** The partition count that these settings give a shuffle. */
export function configuredPartitions(cluster: Cluster, conf = new ConfReader(cluster)): number {
  const plain = isAutoPartitions(cluster.conf)
    ? cluster.partitions
    : conf.number(PARTITIONS, cluster.partitions);
  const initial = conf.number('spark.sql.adaptive.coalescePartitions.initialPartitionNum', plain);
  const { enabled, coalesce } = adaptiveSettings(conf, cluster);
  return enabled && coalesce ? initial : plain;
}

/** The names of the settings that the model reads. */
export function modelledNames(): string[] {
  const reader = new ConfReader(DEFAULT_CLUSTER);
  readSettings(reader, DEFAULT_CLUSTER);
  configuredPartitions(DEFAULT_CLUSTER, reader);
  return [...reader.namesRead];
}

/** The settings that the model reads. None of them is a secret, so they may be shown and saved. */
export function modelledConf(conf: Cluster['conf']): Record<string, string> {
  const names = modelledNames();
  return Object.fromEntries(Object.entries(conf).filter(([name]) => names.includes(name)));
}
