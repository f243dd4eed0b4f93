import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';

export interface Query {
  /** Such as `tpch/q05`. */
  readonly name: string;
  readonly file: string;
  /** The folder for `--tables`. */
  readonly tables: string;
  /** A threshold under which some of these small tables are broadcast, and some are not. */
  readonly broadcastBytes: number;
}

/** A query with the settings under which both Spark and skewdoc answer. */
export interface Case extends Omit<Query, 'broadcastBytes'> {
  readonly spark: '3.5' | '4.3';
  /** Names the settings. */
  readonly mode: string;
  readonly conf: Readonly<Record<string, string>>;
}

/** The judge runs on `local[2]`, and the cores decide how files are split into map tasks. */
export const CORES = 2;

export function toCase(query: Query, spark: Case['spark'], broadcasts: 'on' | 'off'): Case {
  const conf = {
    'spark.sql.adaptive.enabled': 'false',
    'spark.sql.optimizer.runtime.bloomFilter.enabled': 'false',
    'spark.sql.shuffle.partitions': '32',
    'spark.sql.autoBroadcastJoinThreshold': String(broadcasts === 'on' ? query.broadcastBytes : -1),
  };
  return { ...query, spark, mode: broadcasts, conf };
}

export const inBothModes = (queries: readonly Query[], spark: Case['spark']) =>
  queries.flatMap((query) => [toCase(query, spark, 'off'), toCase(query, spark, 'on')]);

export const labelOf = ({ name, spark, mode }: Case) => `${name}@${spark}-${mode}`;

/** The queries of a folder that holds `queries/` and `tables/`, in the order of their names. */
export function queriesIn(folder: string, suite: string, broadcastBytes: number): Query[] {
  return readdirSync(join(folder, 'queries'))
    .sort()
    .map((file) => ({
      name: `${suite}/${basename(file, '.sql')}`,
      file: join(folder, 'queries', file),
      tables: join(folder, 'tables'),
      broadcastBytes,
    }));
}
