import type { LocalBackend } from '../../backends/local.js';
import { pruneFiles } from '../../data/columns/filter.js';
import type { Dataset } from '../../data/dataset.js';
import { plannerBytes } from '../../data/map-tasks.js';
import type { TableSizes } from '../../planner/plan-query.js';
import type { Table } from '../../spark/shuffle.js';
import { sum } from '../../spark/statistics.js';

export function storedBytes({ files }: Dataset): number {
  return sum(files.map(({ bytes }) => bytes));
}

/** What Spark's planner knows of each table, as production has it. */
export function plannerSizes(files: LocalBackend, scaleOf: (table: Table) => number): TableSizes {
  return (table, where = []) => {
    const dataset = files.dataset(table.name);
    const folderColumns = [...(dataset.files[0]?.constants.keys() ?? [])];
    return {
      bytes: plannerBytes(dataset, pruneFiles(dataset, where)) * scaleOf(table),
      folderColumns,
    };
  };
}
