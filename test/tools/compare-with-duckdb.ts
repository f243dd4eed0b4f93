// Compares our count of every value with DuckDB's, on each flat column of each Parquet file.
// Usage: npx tsx test/tools/compare-with-duckdb.ts <folder>
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Column } from '../../src/data/columns/column.js';
import { toPlain } from '../../src/data/columns/gather.js';
import { closeDataset, openDataset } from '../../src/data/open.js';
import { readSlice } from '../../src/data/read.js';
import { parseColumn, valueText } from '../../src/data/columns/values.js';
import { errorMessage } from '../../src/errors.js';
import { isFloating, isNested, type Field, type SparkType } from '../../src/spark/types.js';
import { duckdb, sqlText } from '../support/duckdb.js';

type Counts = Map<string | null, number>;

export interface Comparison {
  /** Flat columns compared. */
  columns: number;
  /** One line for each column that differs, or for a file that either side cannot read. */
  differences: string[];
}

const add = (counts: Counts, value: string | null, rows: number) =>
  counts.set(value, (counts.get(value) ?? 0) + rows);

/** Dates and times are compared as the integers behind them, so that no calendar comes between. */
function comparedType(type: SparkType): SparkType {
  if (type.kind === 'date') return { kind: 'int' };
  return type.kind.startsWith('timestamp') ? { kind: 'long' } : type;
}

function duckdbText(name: string, duckdbType: string, type: SparkType): string {
  if (duckdbType === 'UUID') return `'0x' || replace(${name}::VARCHAR, '-', '')`;
  if (type.kind === 'binary') return `'0x' || hex(${name}::BLOB)`;
  if (type.kind === 'string' && duckdbType === 'BLOB') return `decode(${name})`;
  if (type.kind === 'date') return `${name} - DATE '1970-01-01'`;
  if (duckdbType.endsWith('_NS') && type.kind === 'long') return `epoch_ns(${name})`;
  if (duckdbType.startsWith('TIME')) return `epoch_${type.kind === 'int' ? 'ms' : 'us'}(${name})`;
  return isFloating(type) ? `${name}::DOUBLE` : name;
}

async function duckdbCounts(table: string, name: string, duckdbType: string, type: SparkType) {
  const text = duckdbText(`"${name.replaceAll('"', '""')}"`, duckdbType, type);
  const groups = await duckdb(`SELECT (${text})::VARCHAR v, count(*) n FROM ${table} GROUP BY 1`);
  const texts = groups.map(({ v }) =>
    isFloating(type) && v === '-nan' ? 'nan' : (v as string | null),
  );
  const values = parseColumn(comparedType(type), texts);
  const counts: Counts = new Map();
  groups.forEach(({ n }, row) => add(counts, valueText(values, row), Number(n)));
  return counts;
}

async function ourCounts(dataset: Awaited<ReturnType<typeof openDataset>>, field: Field) {
  const counts: Counts = new Map();
  const file = dataset.files[0]!;
  for (const block of file.blocks) {
    for await (const { rows, columns } of readSlice({ file, block }, [field])) {
      const column: Column = { ...toPlain(columns[0]!), type: comparedType(field.type) };
      for (let row = 0; row < rows; row++) add(counts, valueText(column, row), 1);
    }
  }
  return counts;
}

function firstDifference(ours: Counts, theirs: Counts): string | null {
  for (const value of new Set([...ours.keys(), ...theirs.keys()])) {
    const [a, b] = [ours.get(value) ?? 0, theirs.get(value) ?? 0];
    if (a !== b) return `${JSON.stringify(value)} has ${a} rows here and ${b} in DuckDB`;
  }
  return null;
}

export async function compareFile(path: string): Promise<Comparison> {
  const comparison: Comparison = { columns: 0, differences: [] };
  const table = `read_parquet(${sqlText(path)}, hive_partitioning = false)`;
  try {
    const dataset = await openDataset([path], {}, { threads: 1 });
    const described = await duckdb(`DESCRIBE SELECT * FROM ${table}`);
    for (const [index, field] of dataset.files[0]!.fields.entries()) {
      if (isNested(field.type)) continue;
      const { column_name: name, column_type: type } = described[index] as Record<string, string>;
      const theirs = await duckdbCounts(table, name!, type!, field.type);
      const difference = firstDifference(await ourCounts(dataset, field), theirs);
      if (difference) comparison.differences.push(`${field.name}: ${difference}`);
      comparison.columns++;
    }
    await closeDataset(dataset);
  } catch (error) {
    comparison.differences.push(errorMessage(error).split('\n')[0]!);
  }
  return comparison;
}

export function parquetFilesIn(folder: string): string[] {
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' });
  return names.filter((name) => name.endsWith('.parquet')).sort();
}

if (import.meta.url === pathToFileURL(process.argv[1] ?? '').href) {
  const folder = process.argv[2];
  const names = folder ? parquetFilesIn(folder) : [];
  if (names.length === 0) {
    console.error('Give a folder that holds .parquet files.');
    process.exit(2);
  }
  for (const name of names) {
    const { columns, differences } = await compareFile(join(folder!, name));
    console.log(`${differences.length ? 'DIFFERS' : 'agrees '} ${name} (${columns} flat columns)`);
    for (const difference of differences) console.log(`        ${difference}`);
    if (differences.length > 0) process.exitCode = 1;
  }
}
