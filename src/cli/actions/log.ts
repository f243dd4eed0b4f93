import { log } from '../../api/log.js';
import type { LogOptions } from '../../contract/options.js';
import { EXIT, say } from '../exit.js';
import { checkOutput, deliverReport, resolveFormat, type OutputFlags } from '../output.js';
import { supervise } from '../supervise.js';

export async function runLog(flags: LogOptions & OutputFlags): Promise<void> {
  checkOutput(flags, [flags.path]);
  const report = await supervise((context) => log({ ...flags, ...context }));
  await deliverReport(report, flags);
  const isOnScreen = resolveFormat(flags) === 'text' && flags.output === undefined;
  if (!isOnScreen) for (const warning of report.warnings) say(`warning: ${warning}`);
  if (flags.output) for (const { message } of report.violations) say(message);
  if (!report.passed) process.exitCode = EXIT.gateFailed;
}
