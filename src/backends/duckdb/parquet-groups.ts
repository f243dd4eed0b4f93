// Which Parquet files DuckDB may read itself: those of which it is sure to give the same values as
// skewdoc's own reader, and so as Spark.
import { resolve, sep } from 'node:path';
import {
  ADDED_COLUMNS,
  readParquetSql,
  type ColumnSource,
  type FileGroup,
  type TaskRun,
} from '../../codegen/duckdb/print-scan.js';
import { duckType, quoteName } from '../../codegen/duckdb/types.js';
import type { DataFile, FileHeader } from '../../data/dataset.js';
import { topColumns, type RowGroupDetail } from '../../data/file-formats/parquet/row-group.js';
import { listLeaves, type SchemaNode } from '../../data/file-formats/parquet/schema.js';
import type { MapTaskInput } from '../../data/map-tasks.js';
import { fieldNamed } from '../../data/schema/merge.js';
import { urlScheme } from '../../data/storage/location.js';
import { sameType, type Field } from '../../spark/types.js';
import { DatabaseError, type Database } from './database.js';

const CODECS = ['UNCOMPRESSED', 'SNAPPY', 'GZIP', 'ZSTD', 'BROTLI', 'LZ4_RAW'];
/** DuckDB takes these for a pattern, and a backslash for a separator on any system. */
const PATTERN = sep === '\\' ? /[*?[]/ : /[*?[\\]/;
/** Each schema is a SELECT of its own. */
const MOST_SCHEMAS = 32;

const detailOf = ({ blocks }: DataFile): RowGroupDetail => blocks[0]!.detail as RowGroupDetail;

/** The path by which DuckDB can open the file, if it can. */
export function duckPath({ format, location }: FileHeader): string | null {
  if (format !== 'parquet' || urlScheme(location) !== null) return null;
  const path = resolve(location);
  return PATTERN.test(path) ? null : path;
}

function hasPlainNames(columns: readonly SchemaNode[]): boolean {
  const names = new Set(columns.map(({ name }) => name.toLowerCase()));
  const isReserved = ['', ...ADDED_COLUMNS].some((name) => names.has(name));
  return names.size === columns.length && !isReserved;
}

function isReadAlike(column: SchemaNode, files: readonly DataFile[]): boolean {
  const chunks = files.flatMap(({ blocks }) =>
    blocks.map(({ detail }) => (detail as RowGroupDetail).chunks),
  );
  return listLeaves(column).every(
    ({ chunk, legacyZone, caveat, conversion }) =>
      legacyZone === undefined &&
      caveat === undefined &&
      (conversion === undefined || conversion === 'millis') &&
      chunks.every((own) => CODECS.includes(own[chunk]!.codec) && !own[chunk]!.unreadable),
  );
}

function columnSource(field: Field, files: readonly DataFile[]): ColumnSource | null {
  const constants = files.map((file) => file.constants.get(field.name));
  const own = fieldNamed(files[0]!.fields, field.name);
  if (!own || !constants.includes(undefined))
    return { constants: constants.map((text) => text ?? null) };
  if (constants.some((text) => text !== undefined) || !sameType(own.type, field.type)) return null;
  const column = topColumns(detailOf(files[0]!)).find(({ name }) => name === own.name)!;
  return isReadAlike(column, files) ? { stored: own.name } : null;
}

/** Spark's own schema in a footer, or an annotation that Spark ignores, can make the two differ. */
async function hasSameTypes(
  { paths, columns }: FileGroup,
  fields: readonly Field[],
  database: Database,
): Promise<boolean> {
  const pairs = fields.flatMap(({ name, type }) => {
    const source = columns.get(name)!;
    return 'stored' in source ? [quoteName(source.stored), `NULL::${duckType(type)}`] : [];
  });
  const sql = `SELECT ${[...pairs, 0, 0].join(', ')} FROM ${readParquetSql(paths.slice(0, 1))}`;
  try {
    const types = (await database.columnTypes(sql)).map((type) =>
      type.replaceAll('TIMESTAMP WITH TIME ZONE', 'TIMESTAMP'),
    );
    return types.every((type, at) => at % 2 === 1 || type === types[at + 1]);
  } catch (error) {
    if (error instanceof DatabaseError) return false;
    throw error;
  }
}

function taskRuns(files: readonly DataFile[], tasks: readonly MapTaskInput[]): TaskRun[] {
  const taskOf = new Map(
    tasks.flatMap(({ slices }, task) => slices.map(({ block }) => [block, task] as const)),
  );
  const runs: TaskRun[] = [];
  files.forEach(({ blocks }, file) => {
    let firstRow = 0;
    for (const block of blocks) {
      const task = taskOf.get(block)!;
      if (runs.at(-1)?.task !== task) runs.push({ file, firstRow, task });
      firstRow += block.rows!;
    }
  });
  return runs;
}

/** The files by their schemas; null if any of these fields needs skewdoc's own reader. */
export async function parquetGroups(
  allFiles: readonly DataFile[],
  tasks: readonly MapTaskInput[],
  fields: readonly Field[],
  database: Database,
): Promise<FileGroup[] | null> {
  const bySchema = new Map<string, DataFile[]>();
  for (const file of allFiles.filter(({ blocks }) => blocks.length > 0)) {
    if (!database.canRead(duckPath(file))) return null;
    const { schema } = detailOf(file);
    if (!bySchema.has(schema)) bySchema.set(schema, []);
    bySchema.get(schema)!.push(file);
  }
  if (bySchema.size > MOST_SCHEMAS) return null;
  const groups: FileGroup[] = [];
  for (const files of bySchema.values()) {
    const sources = fields.map((field) => columnSource(field, files));
    if (sources.includes(null) || !hasPlainNames(topColumns(detailOf(files[0]!)))) return null;
    const group = {
      paths: files.map((file) => duckPath(file)!),
      columns: new Map(fields.map(({ name }, at) => [name, sources[at]!])),
      runs: taskRuns(files, tasks),
    };
    if (!(await hasSameTypes(group, fields, database))) return null;
    groups.push(group);
  }
  return groups;
}
