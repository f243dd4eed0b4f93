import type { LoggedStage, LogReport, LogViolation } from '../contract/log-report.js';
import type { LogOptions } from '../contract/options.js';
import { InputError } from '../errors.js';
import { Application } from '../eventlog/application.js';
import { findLogFiles } from '../eventlog/files.js';
import { judgeStage } from '../eventlog/judge-stage.js';
import { MAX_STAGES, StageRanking } from '../eventlog/ranking.js';
import { readEvents } from '../eventlog/read-events.js';
import { countText, roundedText } from '../words.js';

function findViolation(stage: LoggedStage, allowed: number | null): LogViolation | null {
  if (allowed === null || stage.cause !== 'data') return null;
  const { id, attempt, ratio, failedTasks } = stage;
  // A task that died early has a small ratio only because it died.
  const hasDied =
    stage.status === 'failed' && failedTasks.some((one) => one.skewed && !one.recovered);
  if (ratio <= allowed && !hasDied) return null;
  const message =
    ratio > allowed
      ? `Stage ${id} has data skew: its slowest task took ${roundedText(ratio)} times the median, above the limit of ${allowed}.`
      : `Stage ${id} has data skew: its skewed task never succeeded.`;
  return { stage: id, attempt, actual: ratio, allowed, message };
}

/** Trouble that is not skew, and so raises no alarm, but that nobody would want left unsaid. */
function remarksOn({ id, cause, status, failedTasks }: LoggedStage): string[] {
  if (cause === 'data') return [];
  if (failedTasks.some(({ outOfMemory }) => outOfMemory)) {
    return [`Tasks of stage ${id} ran out of memory, with no sign of skew in the log.`];
  }
  return status === 'running'
    ? [`Stage ${id} had not finished, so its slowest task may be missing.`]
    : [];
}

/** Reads a Spark event log, and says which stages were held up by one task and why. */
export async function log(options: LogOptions): Promise<LogReport> {
  const { path, maxRatio = null } = options;
  if (maxRatio !== null && !(maxRatio >= 1 && maxRatio < Infinity))
    throw new InputError('--max-ratio must be 1 or more.');
  const ranking = new StageRanking((stage) => findViolation(stage, maxRatio) !== null);
  const application = new Application((stage, cluster) => ranking.add(judgeStage(stage, cluster)));

  const found = await findLogFiles(path);
  const damage = await readEvents(path, found.files, application.handlers, options).finally(
    found.close,
  );
  const summary = application.finish();
  if (maxRatio !== null && ranking.seen === 0) {
    throw new InputError(`${path}: the log has no tasks, so --max-ratio has nothing to check.`);
  }

  const stages = ranking.ranked();
  const violations = stages.flatMap((stage) => findViolation(stage, maxRatio) ?? []);
  const warnings = [...found.warnings, ...damage];
  if (!application.hasEnded) {
    warnings.push('The log is unfinished: the application was still running, or stopped abruptly.');
  }
  const complete = warnings.length === 0;
  if (ranking.seen > MAX_STAGES) {
    warnings.push(
      `Of ${countText(ranking.seen)} stages, the ${countText(MAX_STAGES)} that matter most are listed.`,
    );
  }
  return {
    schemaVersion: 1,
    command: 'log',
    log: { path, files: found.files.length, complete },
    application: summary,
    stages,
    maxRatio,
    passed: violations.length === 0,
    violations,
    warnings: [...warnings, ...[...new Set(stages.flatMap(remarksOn))].slice(0, 10)],
  };
}
