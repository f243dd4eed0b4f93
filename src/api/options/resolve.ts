// Options, checked once and given their defaults.
import { availableParallelism } from 'node:os';
import type {
  AnalyzeOptions,
  ClusterOptions,
  InputOptions,
  RunOptions,
  TableOptions,
} from '../../contract/options.js';
import { SIMPLE_KINDS } from '../../contract/terms.js';
import type { ReadOptions } from '../../data/dataset.js';
import { DEFAULT_THRESHOLDS, type Thresholds } from '../../diagnose/severity.js';
import { InputError, requireChoice } from '../../errors.js';
import type { Context } from '../../pool/context.js';
import type { ScanOptions } from '../../profile/profile.js';
import { DEFAULT_CLUSTER, MAX_SCALE, type Cluster } from '../../spark/cluster.js';
import {
  configuredPartitions,
  isAutoPartitions,
  MIB,
  parseBytes,
  PARTITIONS,
  resolveSettings,
} from '../../spark/settings.js';
import { parseFlatType } from '../../spark/types.js';
import { countText } from '../../words.js';

const MAX_PARTITIONS = 100_000;
/** More threads than this rarely repay their memory. */
const DEFAULT_MAX_THREADS = 8;

export function requireWholeNumber(flag: string, value: number, min: number, max: number): number {
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  throw new InputError(
    `${flag} takes a whole number from ${countText(min)} to ${countText(max)}, not ${value}.`,
  );
}

export function requirePositiveNumber(flag: string, value: number, max: number): number {
  if (value > 0 && value <= max) return value;
  throw new InputError(`${flag} takes a number above 0 and up to ${countText(max)}, not ${value}.`);
}

function parseVersion(text: string): Cluster['version'] {
  const match = /^([2-9])(?:\.(\d+)(?:\.\d+\S*)?)?$/.exec(text);
  if (!match) throw new InputError(`--spark takes a version such as 3.5 or 4.3, not "${text}".`);
  return { major: Number(match[1]), minor: Number(match[2] ?? 0) };
}

export function resolveCluster(options: ClusterOptions): Cluster {
  const described: Cluster = {
    ...DEFAULT_CLUSTER,
    cores: requireWholeNumber('--cores', options.cores ?? DEFAULT_CLUSTER.cores, 1, MAX_PARTITIONS),
    scale: requirePositiveNumber('--scale', options.scale ?? 1, MAX_SCALE),
    joinScale: requirePositiveNumber('--join-scale', options.joinScale ?? 1, MAX_SCALE),
    ...(options.spark !== undefined && { version: parseVersion(String(options.spark)) }),
    conf: options.conf ?? {},
  };
  // A malformed setting is refused before any reading.
  resolveSettings(described);
  const partitions = options.partitions ?? configuredPartitions(described);
  const { conf } = described;
  return {
    ...described,
    partitions: requireWholeNumber('--partitions', partitions, 1, MAX_PARTITIONS),
    // Any Spark but Databricks' would refuse the word.
    conf: isAutoPartitions(conf) ? { ...conf, [PARTITIONS]: String(partitions) } : conf,
  };
}

export function resolveReadOptions(options: InputOptions & ClusterOptions): ReadOptions {
  const { inputFormat, encoding, delimiter, decimal, dateOrder, headerLine, nullValue } = options;
  const types = Object.entries(options.type ?? {}).map(([column, name]) => {
    const type = parseFlatType(name);
    if (type) return [column, type] as const;
    throw new InputError(
      `--type ${column}: "${name}" is not a Spark type. Use ${SIMPLE_KINDS.join(', ')} or decimal(p,s).`,
    );
  });
  if (decimal !== undefined) requireChoice('--decimal', decimal, ['.', ',']);
  if (dateOrder !== undefined) requireChoice('--date-order', dateOrder, ['dmy', 'mdy']);
  if (headerLine !== undefined) requireWholeNumber('--header-line', headerLine, 0, 1e6);
  const { timeZone, infersFolderTypes } = resolveSettings(resolveCluster(options));
  return {
    inputFormat,
    encoding,
    delimiter,
    decimal,
    dateOrder,
    headerLine,
    nullValue,
    types: Object.fromEntries(types),
    timeZone,
    infersFolderTypes,
  };
}

export function resolveContext({ threads, signal, onProgress }: RunOptions): Context {
  const count = threads ?? Math.min(DEFAULT_MAX_THREADS, availableParallelism());
  return { threads: requireWholeNumber('--threads', count, 1, 256), signal, onProgress };
}

/** Null when it was not given. */
export function resolveMemory({ memory }: Pick<TableOptions, 'memory'>): number | null {
  const bytes = typeof memory === 'string' ? (parseBytes(memory) ?? NaN) : (memory ?? null);
  if (bytes === null || bytes >= MIB) return bytes;
  throw new InputError(`--memory takes a size from 1MiB up, such as 2GiB; not "${memory}".`);
}

export function resolveScan(options: Partial<AnalyzeOptions>): Omit<ScanOptions, 'isSettled'> {
  const { sample, full = false, seed = 1, weigh = false } = options;
  if (sample !== undefined && full)
    throw new InputError('--sample and --full contradict each other; give one.');
  const fraction =
    sample === undefined ? (full ? 1 : null) : requirePositiveNumber('--sample', sample, 1);
  return { fraction, seed: requireWholeNumber('--seed', seed, 0, 2 ** 32 - 1), weigh };
}

export function resolveTop({ top = 10 }: Partial<AnalyzeOptions>): number {
  return requireWholeNumber('--top', top, 1, 1000);
}

export function resolveThresholds(options: Partial<AnalyzeOptions>): Thresholds {
  const { moderateAbove, severeAbove } = options;
  if (severeAbove !== undefined) requirePositiveNumber('--severe-above', severeAbove, 1e6);
  const moderate = requirePositiveNumber(
    '--moderate-above',
    moderateAbove ?? Math.min(DEFAULT_THRESHOLDS.moderate, severeAbove ?? Infinity),
    1e6,
  );
  const severe = severeAbove ?? Math.max(moderate, DEFAULT_THRESHOLDS.severe);
  if (moderate > severe)
    throw new InputError(`--severe-above ${severe} is below --moderate-above ${moderate}.`);
  return { moderate, severe };
}
