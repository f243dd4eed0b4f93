import { analyzeQuery } from '../../api/query/analyze-query.js';
import { queryPaths } from '../../api/query/query-options.js';
import type { QueryOptions } from '../../contract/options.js';
import type { QueryReport, ShuffleAnalysis } from '../../contract/query-report.js';
import { commandLine, repeatableQuery } from '../job-flags.js';
import { rememberRun } from '../last-run.js';
import { checkOutput, deliverReport, type OutputFlags } from '../output.js';
import { supervise } from '../supervise.js';

/** A range join can be even, and still waste its time. */
function needsFix({ severity, impact, negligible, plan }: ShuffleAnalysis): boolean {
  const isSevere = severity === 'severe' && impact !== 'handled' && !negligible;
  return isSevere || plan[0]?.strategy === 'bin';
}

/** A fix or, for a query that has nothing to mend, a gate. A --var may hold a key that is to be redacted. */
function nextCommand(
  { shuffles, unanalysed }: QueryReport,
  flags: QueryOptions,
): string | undefined {
  if (flags.redact) return undefined;
  if (shuffles.some(needsFix)) return commandLine('fix', repeatableQuery(flags));
  const hasRows = shuffles.some(({ keys }) => keys.rows > 0);
  if (!hasRows || unanalysed.length > 0) return undefined;
  return commandLine('check', repeatableQuery(flags));
}

export async function runAnalyzeQuery(flags: QueryOptions & OutputFlags): Promise<void> {
  checkOutput(flags, queryPaths(flags));
  const report = await supervise((context) => analyzeQuery({ ...flags, ...context }));
  checkOutput(
    flags,
    report.tables.flatMap(({ paths }) => paths),
  );
  rememberRun({ ...repeatableQuery(flags), data: [report.query.file] });
  await deliverReport(report, flags, { nextCommand: nextCommand(report, flags) });
}
