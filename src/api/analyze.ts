import type { AnalyzeReport, DiagnosisSummary } from '../contract/analyze-report.js';
import type { AnalyzeOptions } from '../contract/options.js';
import { analyzeSession, type AnalyzeResult } from './analysis.js';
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

/** Finds the hot keys, predicts Spark's partitions, and ranks the remedies. */
export async function analyze(options: AnalyzeOptions): Promise<AnalyzeReport> {
  return shownReport(await runAnalysis(options), options);
}
