import type { LocalBackend } from '../../backends/local.js';
import type { Dataset } from '../../data/dataset.js';
import type { TableSizes } from '../../planner/plan-query.js';
import type { Table } from '../../spark/shuffle.js';
import { sum } from '../../spark/statistics.js';

export function storedBytes({ files }: Dataset): number {
  return sum(files.map(({ bytes }) => bytes));
}

/** What Spark's planner knows of each table, as production has it. */
export function plannerSizes(files: LocalBackend, scaleOf: (table: Table) => number): TableSizes {
  return (table) => {
    const dataset = files.dataset(table.name);
    const folderColumns = [...(dataset.files[0]?.constants.keys() ?? [])];
    return { bytes: storedBytes(dataset) * scaleOf(table), folderColumns };
  };
}
