// Local Parquet files as DuckDB reads them, with the map task of each row.
import type { Attribute } from '../../query/relation.js';
import { printLiteral, quoteText } from './literals.js';
import { SLOT, type Needs } from './needs.js';
import { selectItems } from './rows-sql.js';
import { quoteName, typed } from './types.js';

/** Columns that DuckDB adds to a file's own, which would hide them. */
export const ADDED_COLUMNS = ['file_index', 'file_row_number', 'filename'];

/** The rows of a file from `firstRow` on belong to `task`, until the next run starts. */
export interface TaskRun {
  readonly file: number;
  readonly firstRow: number;
  readonly task: number;
}

/** A column of the files, or one value for each file, spelled as in a KeyValue. */
export type ColumnSource =
  { readonly stored: string } | { readonly constants: readonly (string | null)[] };

/** Files with one schema. */
export interface FileGroup {
  readonly paths: readonly string[];
  /** By the name of the table's column. */
  readonly columns: ReadonlyMap<string, ColumnSource>;
  /** In the order of the files and of their rows. */
  readonly runs: readonly TaskRun[];
}

export function readParquetSql(paths: readonly string[]): string {
  return `read_parquet([${paths.map(quoteText).join(', ')}], hive_partitioning = false, can_have_nan = true)`;
}

/** A binary search, so that a row of a table with 1,000 tasks takes ten tests. */
function runTaskSql(runs: readonly TaskRun[]): string {
  if (runs.every(({ task }) => task === runs[0]!.task)) return String(runs[0]!.task);
  const half = runs.length >> 1;
  const { file, firstRow } = runs[half]!;
  const inFile = `file_row_number < ${firstRow}`;
  const isBefore =
    runs[0]!.file === runs.at(-1)!.file
      ? inFile
      : `file_index < ${file}${firstRow > 0 ? ` OR (file_index = ${file} AND ${inFile})` : ''}`;
  return `CASE WHEN ${isBefore} THEN ${runTaskSql(runs.slice(0, half))} ELSE ${runTaskSql(runs.slice(half))} END`;
}

function columnSql({ type }: Attribute, source: ColumnSource): string {
  if ('stored' in source) {
    const column = `files.${quoteName(source.stored)}`;
    // A cast from TIMESTAMPTZ would go through a calendar.
    return type.kind === 'timestamp' ? `make_timestamp(epoch_us(${column}))` : typed(column, type);
  }
  const { constants } = source;
  const print = (text: string | null): string => printLiteral(text, type);
  if (constants.every((text) => text === constants[0])) return print(constants[0]!);
  return `[${constants.map(print).join(', ')}][file_index::BIGINT + 1]`;
}

export function printScan(
  groups: readonly FileGroup[],
  output: readonly Attribute[],
  needs: Needs,
): string {
  const needed = output.filter(({ id }) => needs.has(id));
  const select = (slot: string, sqlOf: (column: Attribute) => string): string => {
    const computed = new Map(needed.map((column) => [column.id, sqlOf(column)])).set(SLOT, slot);
    return `SELECT ${selectItems(needs, computed, false)}`;
  };
  const parts = groups.map(({ paths, columns, runs }) => {
    const slot = needs.has(SLOT) ? runTaskSql(runs) : '';
    const items = select(slot, (column) => columnSql(column, columns.get(column.name)!));
    return `${items} FROM ${readParquetSql(paths)} AS files`;
  });
  return (
    parts.join(' UNION ALL ') || `${select('0', ({ type }) => typed('NULL', type))} WHERE false`
  );
}
