// Whether two results that Spark has computed are the same.
import { openResultOf } from '../../../../backends/duckdb/proof/open-result.js';
import type { ColumnMode, Computed, QueryPair } from '../../../../cluster/run-queries.js';
import type { QueryProof } from '../../../../contract/query-fix-report.js';
import type { QueryVersion } from '../../../query/open-query.js';
import { columnsDifference, NO_ROWS_NOTE, rowsDifference, SETTLED } from './notes.js';
import { proveSame, rowsOf } from './on-duckdb.js';

const LEFT_OPEN =
  'On Spark the two results differ, as two runs of this query can. So they were compared on DuckDB, with what the query leaves open settled.';

/** The looser of the two queries' modes, as a fix may add a sum or a window of its own. */
function sharedModes(ours: readonly ColumnMode[], theirs: readonly ColumnMode[]): ColumnMode[] {
  return ours.map((mode, at) => {
    if (mode === 'exact') return theirs[at]!;
    return mode === theirs[at] ? mode : 'skipped';
  });
}

export async function proveOnSpark(
  pair: QueryPair,
  [before, after]: readonly [QueryVersion, QueryVersion],
  [original, fixed]: readonly [Computed, Computed],
): Promise<QueryProof> {
  const [rowsBefore, rowsAfter] = [original.rows, fixed.rows];
  const proof = (outcome: QueryProof['outcome'], ...notes: string[]): QueryProof => ({
    engine: 'spark',
    outcome,
    rowsBefore,
    rowsAfter,
    notes,
  });
  const difference = columnsDifference(original.columns, fixed.columns, new Set());
  if (difference) return proof('different', difference);
  const agree = async (modes: readonly ColumnMode[]): Promise<boolean> =>
    rowsBefore === rowsAfter && pair.haveSameRows(modes);
  if (await agree(original.columns.map(() => 'exact')))
    return proof('same', ...(rowsBefore === 0 ? [NO_ROWS_NOTE] : []));

  const [ours, theirs] = [openResultOf(rowsOf(before)), openResultOf(rowsOf(after))];
  const isAligned = [ours, theirs].every(({ modes }) => modes.length === original.columns.length);
  if (isAligned && !ours.hasOpenRows && !theirs.hasOpenRows) {
    const modes = sharedModes(ours.modes, theirs.modes);
    const closed = modes.map((mode) => (mode === 'exact' ? mode : 'skipped'));
    if (!closed.includes('skipped') || !(await agree(closed)))
      return proof('different', rowsDifference(rowsBefore, rowsAfter, null));
    if (!modes.includes('skipped') && (await agree(modes))) {
      const sums = modes.includes('rounded') ? [SETTLED.sums!] : [];
      return proof('same', ...sums, ...(modes.includes('unordered') ? [SETTLED.collections!] : []));
    }
  }
  const settled = await proveSame(before, after);
  return { ...settled, notes: [...settled.notes, LEFT_OPEN] };
}
