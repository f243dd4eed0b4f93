import type { QueryOptions } from '../../contract/options.js';
import type { QueryReport } from '../../contract/query-report.js';
import { InputError } from '../../errors.js';

/** Plans a file of Spark SQL as Spark would, and counts each of its shuffles on the real rows. */
export async function analyzeQuery(options: QueryOptions): Promise<QueryReport> {
  if (typeof options.query !== 'string')
    throw new InputError('Name the query: the path of a file of SQL.');
  const { runQuery } = await import('./run-query.js');
  if (!options.redact) return runQuery(options);
  const { redactError } = await import('../reports/redact.js');
  const { redactQuery } = await import('../reports/redact-query.js');
  try {
    return redactQuery(await runQuery(options));
  } catch (error) {
    throw error instanceof InputError ? redactError(error) : error;
  }
}
