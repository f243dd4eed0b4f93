// The table that an INSERT goes to, if it is among the tables. It need not be.
import type { QueryOptions } from '../../contract/options.js';
import { QueryError } from '../../query/span.js';
import type { Script } from '../../query/sql/script.js';
import type { StoredTable } from '../../spark/shuffle.js';
import { TableFinder } from './find-tables.js';

export interface FoundTarget {
  readonly table: StoredTable | null;
  readonly notes: readonly string[];
}

export async function findTarget(
  { insertsInto }: Script,
  options: QueryOptions,
  signal?: AbortSignal,
): Promise<FoundTarget> {
  if (!insertsInto) return { table: null, notes: [] };
  const { describeTable } = await import('../../data/table-formats/describe.js');
  const finder = await TableFinder.open(options);
  const name = insertsInto.name.join('.');
  try {
    const { paths } = await finder.find(insertsInto);
    const table = await describeTable(paths[0]!, signal);
    const note = `${name} is partitioned by a transform, such as days(ts), so the shuffle that Iceberg adds for it is not analysed.`;
    return { table, notes: table?.partitionBy === null ? [note] : [] };
  } catch (error) {
    signal?.throwIfAborted();
    // The query's own shuffles can be counted whatever is wrong with its target.
    const note = `The metadata of ${name} cannot be read, so the write is taken to be of plain files. Restore it, or pass another copy with --table.`;
    return { table: null, notes: error instanceof QueryError ? [] : [note] };
  }
}
