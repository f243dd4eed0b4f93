import { check } from '../../api/check/check.js';
import {
  checkedPaths,
  planChecks,
  readTablePaths,
  type CheckPlan,
} from '../../api/check/config.js';
import type { CheckReport } from '../../contract/check-report.js';
import type { CheckOptions } from '../../contract/options.js';
import { toArray } from '../../query/flags/lists.js';
import { EXIT, say } from '../exit.js';
import { commandLine, repeatableJob, repeatableQuery } from '../job-flags.js';
import { checkOutput, deliverReport, type OutputFlags } from '../output.js';
import { supervise } from '../supervise.js';

/** The full report on the first key or query that failed. A `--where` would spell out redacted keys. */
function nextCommand({ violations: [first] }: CheckReport, plan: CheckPlan): string | undefined {
  const failed = plan.checks.find(({ name }) => name === first?.check);
  if (!first || !failed || plan.redact) return undefined;
  const { kind, options } = failed;
  return commandLine(
    'analyze',
    kind === 'query' ? repeatableQuery(options) : repeatableJob(options, first.key),
  );
}

export async function runCheck(flags: CheckOptions & OutputFlags): Promise<void> {
  const plan = await planChecks(flags);
  checkOutput(flags, [...checkedPaths(plan), ...toArray(plan.config), ...toArray(plan.baseline)]);
  const report = await supervise((context) => check({ ...flags, ...context }));
  checkOutput(flags, readTablePaths(report.checks));
  await deliverReport(report, flags, { nextCommand: nextCommand(report, plan) });

  const errors = report.checks.filter(({ status }) => status === 'error');
  for (const { name, error } of errors) say(`${name}: ${error}`);
  if (errors.length > 0 && flags.updateBaseline) say('The baseline was left as it was.');
  // The report went elsewhere, and a failed step that says nothing is hard to read in CI.
  if (flags.output && report.violations.length > 0) say(`The check failed; see ${flags.output}.`);
  if (!report.passed) process.exitCode = errors.length > 0 ? EXIT.badInput : EXIT.gateFailed;
}
