import type { AnalyzeResult } from '../../api/analysis.js';
import { runAnalysis, shownReport } from '../../api/analyze.js';
import { inputPaths } from '../../api/options/merge.js';
import { queryIn, refuseTableOptions, toQueryOptions } from '../../api/query/query-options.js';
import { isSavedProfile } from '../../api/saved-profile.js';
import type { AnalyzeOptions, TableOptions } from '../../contract/options.js';
import { InputError } from '../../errors.js';
import { toArray } from '../../query/flags/lists.js';
import { withProductionReact } from '../../report/live/react.js';
import { commandLine, repeatableJob } from '../job-flags.js';
import { rememberRun } from '../last-run.js';
import { checkOutput, deliverReport, resolveFormat, type OutputFlags } from '../output.js';
import { supervise } from '../supervise.js';

type AnalyzeFlags = AnalyzeOptions &
  TableOptions &
  OutputFlags & { readonly interactive?: boolean };

function checkInteractive({ format, output, redact }: AnalyzeFlags): void {
  if (!process.stdin.isTTY || !process.stdout.isTTY)
    throw new InputError('--interactive needs a terminal, not a pipe.');
  if (format || output || redact)
    throw new InputError(
      '--interactive shows keys on screen; it takes no --format, --output or --redact.',
    );
}

async function explore({ report, diagnoses }: AnalyzeResult): Promise<void> {
  const { whatIfOver } = await import('../../remedies/what-if.js');
  const { showExplorer } = await withProductionReact(() => import('../../report/live/explorer.js'));
  await showExplorer(report, whatIfOver(diagnoses));
}

function nextCommand({ report, sqlFlag }: AnalyzeResult, job: AnalyzeOptions): string | undefined {
  const [top] = report.analyses;
  if (!top || top.keys.rows === 0) return undefined;
  if (sqlFlag) return top.severity === 'none' ? commandLine('check', job) : undefined;
  if (isSavedProfile(toArray(job.data))) return commandLine('fix', job, '--emit', 'pyspark');
  const [first] = top.plan;
  if (top.impact === 'handled' && (!first || first.strategy === 'aqe')) return undefined;
  if (first) return commandLine('fix', job);
  if (top.operation === 'apply' && top.severity !== 'none') return undefined;
  return top.severity === 'none'
    ? commandLine('check', job)
    : commandLine('fix', job, '--strategy', 'all');
}

export async function runAnalyze(flags: AnalyzeFlags): Promise<void> {
  const query = queryIn(flags.data);
  if (query !== null) {
    if (flags.interactive)
      throw new InputError(
        `${query} is a query, and --interactive explores the keys of one table. For a page to explore, add --output report.html instead.`,
      );
    const options = { ...flags, ...toQueryOptions(query, flags) };
    return (await import('./analyze-query.js')).runAnalyzeQuery(options);
  }
  refuseTableOptions(flags);
  if (flags.interactive) checkInteractive(flags);
  checkOutput(flags, inputPaths(flags));
  const result = await supervise((context) => runAnalysis({ ...flags, ...context }));
  const top = result.report.analyses[0]!;
  const job = repeatableJob(flags, top.key);
  rememberRun(job);
  if (flags.interactive && top.keys.rows > 0) return explore(result);
  const report = await shownReport(result, flags);
  // Both would spell out keys: the code its hot ones, and the command those in a --where.
  if (flags.redact) return deliverReport(report, flags);
  const showsCode =
    ['html', 'markdown'].includes(resolveFormat(flags)) && top.plan.length > 0 && !result.sqlFlag;
  const pyspark = showsCode
    ? (await import('../../api/fix/emit.js')).codeFor(
        result,
        { strategies: 'auto', salts: null },
        'pyspark',
      )
    : undefined;
  await deliverReport(report, flags, { nextCommand: nextCommand(result, job), pyspark });
}
