import type { AnalyzeReport, DiagnosisSummary } from '../contract/analyze-report.js';
import type { AnalyzeOptions, QueryOptions, TableOptions } from '../contract/options.js';
import type { QueryReport } from '../contract/query-report.js';
import { analyzeSession, type AnalyzeResult } from './analysis.js';
import { analyzeQuery } from './query/analyze-query.js';
import { queryIn, refuseTableOptions, toQueryOptions } from './query/query-options.js';
import { analyzeSavedProfile } from './saved-profile.js';
import { withSession } from './session.js';

/** As `analyze`, unredacted and with its diagnoses. `isSettled` is false while a limit is in doubt. */
export async function runAnalysis(
  options: AnalyzeOptions,
  isSettled?: (diagnosis: DiagnosisSummary) => boolean,
): Promise<AnalyzeResult> {
  const saved = await analyzeSavedProfile(options);
  return saved ?? withSession(options, (session) => analyzeSession(session, options, isSettled));
}

export async function shownReport(
  { report }: AnalyzeResult,
  options: AnalyzeOptions,
): Promise<AnalyzeReport> {
  return options.redact ? (await import('./reports/redact.js')).redactReport(report) : report;
}

/** For a file of SQL: what `analyzeQuery` gives. */
export function analyze(
  options: Omit<QueryOptions, 'query'> & { readonly data: `${string}.sql` },
): Promise<QueryReport>;
/** Finds the hot keys, predicts Spark's partitions, and ranks the remedies. */
export function analyze(options: AnalyzeOptions): Promise<AnalyzeReport>;
export async function analyze(
  options: AnalyzeOptions & TableOptions,
): Promise<AnalyzeReport | QueryReport> {
  const query = queryIn(options.data);
  if (query !== null) return analyzeQuery(toQueryOptions(query, options));
  refuseTableOptions(options);
  return shownReport(await runAnalysis(options), options);
}
