// Writes the rows that a shuffle takes in to a file of the engine's, each in its Spark map task.
import { SLOT } from '../../codegen/duckdb/needs.js';
import { columnName, repeated, taskSql } from '../../codegen/duckdb/rows-sql.js';
import { typed } from '../../codegen/duckdb/types.js';
import type { WordColumn } from '../../data/columns/column.js';
import { partitionRange, type MapOutputs } from '../../engine/storage/map-outputs.js';
import { StoredRowsWriter, type StoredPlace } from '../../engine/storage/stored-rows.js';
import type { ShuffleRead } from '../../engine/tasks/stage.js';
import { named, projected } from '../../query/build.js';
import type { Relation, TypedExpr } from '../../query/relation.js';
import { INT, storedType } from '../../query/sql-type.js';
import type { Range } from '../../spark/aqe.js';
import { chunkColumn } from './chunk-columns.js';
import { sharedOut } from './task-layout.js';
import type { Workbench } from './workbench.js';

export interface RowsRequest {
  readonly rows: Relation;
  /** The columns to write. */
  readonly values: readonly TypedExpr[];
  readonly place: StoredPlace;
  /** Into how many tasks to cut each of Spark's, given how many those are. */
  readonly cuts: (mapTasks: number) => number;
  /** Told how many rows have been written. */
  readonly onRows: (rows: number) => void;
}

export type StoredRows = Required<ShuffleRead>;

function cut({ from, to }: Range, pieces: number): Range[] {
  let end = from;
  return sharedOut(to - from, pieces).map((rows) => ({ from: end, to: (end += rows) }));
}

function withReads(
  mapOutputs: MapOutputs,
  pieces: readonly number[],
  { cuts }: RowsRequest,
): StoredRows {
  const mapTasks = pieces.flatMap((own, task) =>
    cut(partitionRange(mapOutputs, { from: task, to: task + 1 }), own),
  );
  const each = cuts(mapTasks.length);
  const reads = mapTasks.flatMap((range) => cut(range, each));
  return { mapOutputs, reads, splits: reads.map((_, at) => Math.floor(at / each)) };
}

export async function storeRows(
  { layouts, evaluator, database }: Workbench,
  request: RowsRequest,
): Promise<StoredRows> {
  const { rows, values, place, onRows } = request;
  let written = 0;
  database.onProgress = () => onRows(written);
  const { tasks, pieces } = await layouts.of(rows);
  const columns = values.map((value) => named('value', value));
  const needs = new Set([...columns.map(({ as }) => as.id), SLOT]);
  const source = await evaluator.rows(projected(rows, columns), needs);
  const { sql } = source.isWeighted ? repeated(source, needs) : source;
  const items = columns.map(({ as }) => typed(columnName(as.id), as.type));
  const types = values.map(({ type }) => storedType(type));
  const writer = new StoredRowsWriter(place, types, pieces.length);
  try {
    const selected = [...items, typed(taskSql(tasks), INT)].join(', ');
    await database.stream(`SELECT ${selected} FROM (${sql})`, (chunk) => {
      const { words } = chunkColumn(chunk, types.length, { kind: 'int' }) as WordColumn;
      writer.write(
        types.map((type, at) => chunkColumn(chunk, at, type)),
        words,
      );
      onRows((written += chunk.rowCount));
    });
    return withReads(writer.finish(), pieces, request);
  } finally {
    writer.close();
  }
}
