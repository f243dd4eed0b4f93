// Partitioned writes to Delta and Iceberg, with sizes shrunk so that a small table's key is divided.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { analyzeQuery } from '../../src/api/query/analyze-query.js';
import { writeParquet } from '../support/duckdb.js';

export interface Source {
  name: string;
  path: string;
  key: string;
}

export interface Write extends Source {
  format: 'delta' | 'iceberg';
  setup: string;
  sql: string;
  conf: Record<string, string>;
}

const PART = `CASE WHEN hash(i) % 10 < 6 THEN 0 ELSE hash(i, 1) % 20 END::INT AS part`;
const COLUMNS = {
  numbers: `i AS id, (hash(i, 2) % 100000)::INT AS amount, DATE '2024-01-01' + (hash(i, 3) % 300)::INT AS day`,
  text: `i AS id, md5(i::TEXT) AS token, 'page/' || hash(i, 2) % 500 AS page`,
};

export async function writeSources(folder: string): Promise<Source[]> {
  const sources = [];
  for (const [name, columns] of Object.entries(COLUMNS)) {
    const rows = `SELECT ${columns}, ${PART} FROM range(400000) t(i)`;
    const path = await writeParquet(join(folder, `${name}.parquet`), rows, 'ROW_GROUP_SIZE 10000');
    sources.push({ name, path, key: 'part' });
  }
  return sources;
}

const OPTIMIZED = { 'spark.databricks.delta.optimizeWrite.enabled': 'true' };
const SMALL_TASKS = { 'spark.sql.iceberg.advisory-partition-size': '2097152' };
const SETUPS = [
  ['delta', 'optimised', OPTIMIZED, ''],
  [
    'delta',
    'bins of 2 MiB',
    { ...OPTIMIZED, 'spark.databricks.delta.optimizeWrite.binSize': '2' },
    '',
  ],
  ['iceberg', 'default', {}, ''],
  ['iceberg', 'tasks of 2 MiB', SMALL_TASKS, ''],
  ['iceberg', 'tasks of 2 MiB, after DISTRIBUTE BY', SMALL_TASKS, 'DISTRIBUTE BY'],
  [
    'iceberg',
    'tasks of 2 MiB, AQE off',
    { ...SMALL_TASKS, 'spark.sql.adaptive.enabled': 'false' },
    '',
  ],
] as const;

export function writesOf(source: Source): Write[] {
  return SETUPS.map(([format, setup, conf, tail]) => ({
    ...source,
    format,
    setup,
    sql: `CREATE TABLE target USING ${format} PARTITIONED BY (${source.key}) AS SELECT * FROM source ${tail && `${tail} ${source.key}`}`,
    conf: {
      ...conf,
      'spark.sql.shuffle.partitions': '200',
      'spark.sql.files.minPartitionNum': '12',
      'spark.sql.files.openCostInBytes': '1024',
    },
  }));
}

export async function predicted({ sql, path, conf }: Write, folder: string) {
  const query = join(folder, 'write.sql');
  writeFileSync(query, sql);
  const { shuffles } = await analyzeQuery({ query, table: { source: path }, conf, spark: '3.5' });
  const { outputFiles, largestOutputFileBytes } = shuffles.find(
    ({ id }) => id === shuffles.length,
  )!.sizing;
  return { files: outputFiles!, largestBytes: largestOutputFileBytes! };
}
