// What the Python side is told: tables to load, keys to count and the settings to do it under.
import type { JoinType } from '../contract/terms.js';
import type { ReadOptions } from '../data/dataset.js';
import { InputError } from '../errors.js';
import type { Cluster } from '../spark/cluster.js';
import { resolveSettings } from '../spark/settings.js';
import { getSide, type Condition, type Shuffle, type SideName } from '../spark/shuffle.js';
import { typeName } from '../spark/types.js';

export interface TableRequest {
  readonly paths: readonly string[];
  /** Null to tell by the files. */
  readonly format: string | null;
  readonly textOptions: Readonly<Record<string, string>>;
  readonly types: Readonly<Record<string, string>>;
}

export interface SideRequest {
  /** The columns of each key to profile. */
  readonly keys: readonly (readonly string[])[];
  readonly where: readonly (Omit<Condition, 'field'> & { readonly column: string })[];
  /** The columns to measure in each row; null for all, and empty not to weigh. */
  readonly weighed: readonly string[] | null;
  readonly dropsNullKeys: boolean;
}

export interface ScanRequest {
  readonly partitions: number;
  readonly how: JoinType | null;
  readonly data: SideRequest;
  readonly other: SideRequest | null;
}

const TABLE_PREFIX = 'table:';
const FORMAT_NAMES = new Map([
  ['jsonl', 'json'],
  ['ndjson', 'json'],
]);

function refuseLocalOnlyReading(paths: readonly string[], read: ReadOptions): void {
  const localOnly = [
    paths.includes('-') && 'standard input',
    read.inputFormat === 'arrow' && 'Arrow files',
    read.decimal === ',' && 'decimal commas',
    read.dateOrder && 'dates by --date-order',
    (read.headerLine ?? 1) > 1 && 'a header below the first line',
  ].find(Boolean);
  if (localOnly) throw new InputError(`Spark cannot read ${localOnly}. Use --engine local.`);
}

export function tableRequest(paths: readonly string[], read: ReadOptions): TableRequest {
  refuseLocalOnlyReading(paths, read);
  const isTable = paths.some((path) => path.startsWith(TABLE_PREFIX));
  if (isTable && paths.length > 1)
    throw new InputError(`A catalog table (${TABLE_PREFIX}NAME) cannot be read with other paths.`);
  const textOptions = Object.entries({
    sep: read.delimiter?.replace(/^tab$/i, '\t'),
    encoding: read.encoding,
    nullValue: read.nullValue,
    header: read.headerLine === 0 ? 'false' : undefined,
  }).filter((entry): entry is [string, string] => entry[1] !== undefined);
  const format = read.inputFormat && (FORMAT_NAMES.get(read.inputFormat) ?? read.inputFormat);
  return {
    paths: isTable ? [paths[0]!.slice(TABLE_PREFIX.length)] : paths,
    format: isTable ? 'table' : (format ?? null),
    textOptions: Object.fromEntries(textOptions),
    types: Object.fromEntries(
      Object.entries(read.types ?? {}).map(([name, type]) => [name, typeName(type)]),
    ),
  };
}

/** The shuffles differ only in their key. */
export function scanRequest(
  shuffles: readonly Shuffle[],
  partitions: number,
  weigh: boolean,
): ScanRequest {
  const first = shuffles[0]!;
  const how = first.operation === 'join' ? first.how : null;
  const sideRequest = (name: SideName): SideRequest => {
    const { where, selected, dropsNullKeys } = getSide(first, name);
    return {
      keys: shuffles.map((shuffle) => getSide(shuffle, name).key.map((field) => field.name)),
      where: where.map(({ field, test, values }) => ({ column: field.name, test, values })),
      weighed: weigh ? selected.map((field) => field.path?.[0] ?? field.name) : [],
      dropsNullKeys,
    };
  };
  return { partitions, how, data: sideRequest('left'), other: how && sideRequest('right') };
}

/** Makes the Spark at hand cast and split input as the described cluster would. Holds no secret. */
export function describedSettings(cluster: Cluster): Record<string, string> {
  const { ansi, minSplits } = resolveSettings(cluster);
  return {
    'spark.sql.ansi.enabled': String(ansi),
    'spark.sql.files.minPartitionNum': String(minSplits),
  };
}

/** The counts are cached, and would otherwise keep all their shuffle partitions however small. */
export const PROFILING_SETTINGS = {
  'spark.sql.adaptive.enabled': 'true',
  'spark.sql.adaptive.coalescePartitions.enabled': 'true',
  'spark.sql.optimizer.canChangeCachedPlanOutputPartitioning': 'true',
};
