import type { CheckReport } from '../../contract/check-report.js';
import type { CheckOptions } from '../../contract/options.js';
import { InputError, LocatedError } from '../../errors.js';
import { refuseInsideInput } from '../options/input-folders.js';
import { redactReport } from '../reports/redact.js';
import { openBaseline, writeBaseline } from './baseline-file.js';
import { planChecks, readTablePaths } from './config.js';
import { checkDataset, unchecked, type Checked } from './dataset.js';
import { resolveLimits } from './limits.js';

/**
 * Holds data or queries against limits and a baseline. Bad options throw an InputError, and so does `data` that
 * cannot be read. A config's dataset that cannot be read gets the status `error`, and the rest go on.
 */
export async function check(options: CheckOptions = {}): Promise<CheckReport> {
  resolveLimits(options);
  const plan = await planChecks(options);
  const baseline = await openBaseline(plan, options.updateBaseline === true);
  if (!baseline && options.tolerance !== undefined)
    throw new InputError('--tolerance goes with --baseline.');

  const results: Checked[] = [];
  for (const one of plan.checks) {
    try {
      results.push(
        one.kind === 'query'
          ? await (await import('./query.js')).checkQuery(one, baseline, plan.redact)
          : await checkDataset(
              { ...one, options: { ...one.options, redact: plan.redact } },
              baseline,
            ),
      );
    } catch (error) {
      if (!(error instanceof InputError) || plan.isAlone) throw error;
      // A report's message is one line, so it has the place of a fault in SQL but no caret.
      const message = error instanceof LocatedError ? error.message.split('\n')[0]! : error.message;
      results.push(unchecked(one, message));
    }
    options.signal?.throwIfAborted();
  }

  const checks = results.map(({ outcome }) => outcome);
  const passed = checks.every(({ status }) => status === 'passed');
  const updated = options.updateBaseline === true && passed;
  if (baseline && updated) {
    refuseInsideInput('--baseline', baseline.path, readTablePaths(checks));
    writeBaseline(
      baseline,
      results.flatMap(({ entries }) => entries),
    );
  }
  const report: CheckReport = {
    ...(checks.length === 1 && (checks[0]!.report ?? checks[0]!.queryReport)),
    schemaVersion: 1,
    command: 'check',
    passed,
    violations: checks.flatMap(({ violations }) => violations),
    checks,
    ...(plan.config && { config: plan.config }),
    ...(baseline && { baseline: { path: baseline.path, tolerance: baseline.tolerance, updated } }),
  };
  return plan.redact ? redactReport(report) : report;
}
