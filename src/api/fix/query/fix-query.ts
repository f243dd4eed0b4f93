import type { QueryFixOptions } from '../../../contract/options.js';
import type { QueryFixReport } from '../../../contract/query-fix-report.js';
import { InputError } from '../../../errors.js';

/** Edits a query's text to even out its harmful shuffles, times each, and proves the result unchanged. */
export async function fixQuery(options: QueryFixOptions): Promise<QueryFixReport> {
  if (typeof options.query !== 'string')
    throw new InputError('Name the query: the path of a file of SQL.');
  return (await import('./fix-report.js')).reportFix(options);
}
