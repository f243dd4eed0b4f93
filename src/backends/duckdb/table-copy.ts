// A table that DuckDB must not read itself is read by skewdoc, and handed over as a Parquet file.
import type { FileGroup, TaskRun } from '../../codegen/duckdb/print-scan.js';
import { toPlain } from '../../data/columns/gather.js';
import type { MapTaskInput } from '../../data/map-tasks.js';
import { readSlice } from '../../data/read.js';
import { ParquetFiles } from '../../engine/results/parquet-file.js';
import { toVectors } from '../../engine/rows/rows.js';
import type { Context } from '../../pool/context.js';
import { sum } from '../../spark/statistics.js';
import type { Field } from '../../spark/types.js';

export interface TableCopy {
  readonly groups: readonly FileGroup[];
  readonly taskRows: readonly number[];
}

/** Writes `fields`, of which there must be one at least, task after task. */
export async function copyTable(
  label: string,
  tasks: readonly MapTaskInput[],
  fields: readonly Field[],
  path: string,
  { signal, onProgress }: Context,
): Promise<TableCopy> {
  const file = new ParquetFiles(fields.map(({ type }, at) => ({ name: `f${at}`, type })));
  const allBytes = sum(tasks.map(({ bytes }) => bytes));
  const runs: TaskRun[] = [];
  let [rows, bytes] = [0, 0];
  await file.open(path);
  try {
    for (const [task, { slices }] of tasks.entries()) {
      runs.push({ file: 0, firstRow: rows, task });
      for (const slice of slices) {
        for await (const batch of readSlice(slice, fields)) {
          signal?.throwIfAborted();
          await file.write(toVectors(batch.columns.map(toPlain)), 0, batch.rows);
          rows += batch.rows;
        }
        bytes += slice.block.bytes;
        onProgress?.({ kind: 'scan', label, rows, done: bytes / Math.max(1, allBytes) });
      }
    }
  } finally {
    await file.close();
  }
  const columns = new Map(fields.map(({ name }, at) => [name, { stored: `f${at}` }]));
  return {
    groups: runs.length > 0 ? [{ paths: [path], columns, runs }] : [],
    taskRows: runs.map(({ firstRow }, at) => (runs[at + 1]?.firstRow ?? rows) - firstRow),
  };
}
