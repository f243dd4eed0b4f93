// Hot keys are often customers, and CI logs are often public.
import { createHmac } from 'node:crypto';
import type { Analysis, AnalyzeReport, Remedy } from '../../contract/analyze-report.js';
import type { CheckReport, Violation } from '../../contract/check-report.js';
import type { FixReport } from '../../contract/fix-report.js';
import { InputError, LocatedError } from '../../errors.js';
import type { Relabel } from '../../gate/baseline.js';
import { withEachValue, withKeyValues } from './key-values.js';

/** The same value always gets the same label, such as `key-3f9a0c12be77`. Null stays null. */
export function labeller(salt = process.env.SKEWDOC_REDACT_SALT ?? ''): Relabel {
  const toLabel = (text: string): string =>
    `key-${createHmac('sha256', salt).update(text).digest('hex').slice(0, 12)}`;
  return (value) => value.map((text) => (text === null ? null : toLabel(text)));
}

const QUOTED = /(?<name>(?:column|mean|named|not|read with|table) )?("(?:[^"\\]|\\.)*")/gi;
const FOLDER_VALUE = /(?<=(?:^|[\s/\\])[^\s/\\="-][^\s/\\="]*=)[^/\\="]+(?=[/\\])/g;
const DATE_READING = /(?<=is read as )\d{4}-\d\d-\d\d(?: [\d:.]*\d)?/g;

/**
 * A reader's notes and errors show a value in quotes, as the date it was taken for, or as a `k=v`
 * folder. Quotes after such words as "column" hold a name or an option, and stay.
 */
export function redactProse(text: string, relabel: Relabel): string {
  const label = (value: string): string => relabel([value])[0]!;
  return text
    .replace(QUOTED, (whole, name, value) => (name ? whole : label(value.slice(1, -1))))
    .replace(FOLDER_VALUE, label)
    .replace(DATE_READING, label);
}

const SQL_STRING = String.raw`(?<!\w)[xr]?'(?:[^'\\]|\\.|'')*'`;
const SQL_NUMBER = String.raw`(?<![\w.])\d+(?:\.\d+)?(?:e[+-]?\d+)?[a-z]{0,2}(?!\w)`;
const SQL_BYTES = String.raw`(?<!\w)0x[\da-f]+`;
/** A long name is cut short, perhaps within a string. */
const CUT_STRING = String.raw`(?<!\w)'.*…$`;
const LITERAL = new RegExp(
  ['`[^`]*`', SQL_STRING, CUT_STRING, '"[^"]*"', SQL_BYTES, SQL_NUMBER].join('|'),
  'gis',
);
/** What tells an expression from a column's name, which may hold digits and stays as it is. */
const OPERATOR =
  /\w[([]|^\(|['"=<>+*%|^]|\s[-/&]\s|&\d|^case\s|\sdiv\s|\sin\s+\(|\sbetween\s.+\sand\s/i;

/** Hides text in single quotes, as SQL writes it. */
export function redactQuoted(text: string, relabel: Relabel): string {
  return text.replace(new RegExp(SQL_STRING, 'gis'), (found) => relabel([found.slice(1, -1)])[0]!);
}

/** A key that is an expression, such as `coalesce(id, 1042)`, with its literals hidden. */
function redactKeyName(name: string, relabel: Relabel): string {
  if (!OPERATOR.test(name)) return name;
  return name.replace(LITERAL, (found) =>
    found.startsWith('`') ? found : relabel([found.replace(/^['"](.*)['"]$/s, '$1')])[0]!,
  );
}

function redactNotes(notes: readonly string[], relabel: Relabel): string[] {
  return notes.map((note) => redactProse(note, relabel));
}

function redactWarnings({ warnings }: Pick<FixReport, 'warnings'>, relabel: Relabel): object {
  return warnings ? { warnings: redactNotes(warnings, relabel) } : {};
}

/** Without the line of SQL that an error may quote. */
export function redactError(error: InputError): InputError {
  const relabel = labeller();
  const message =
    error instanceof LocatedError
      ? redactQuoted(error.message.split('\n')[0]!, relabel)
      : error.message;
  return new InputError(redactProse(message, relabel));
}

function redactRemedy(remedy: Remedy, relabel: Relabel): Remedy {
  return { ...remedy, keys: withEachValue(remedy.keys, relabel) };
}

export function redactKeyNames(names: readonly string[], relabel: Relabel): string[] {
  return names.map((name) => redactKeyName(name, relabel));
}

/** A sentence with the literals hidden in each of these keys that it names. */
export function redactNamesIn(text: string, names: readonly string[], relabel: Relabel): string {
  return names.reduce(
    (rest, name) => rest.replaceAll(name, () => redactKeyName(name, relabel)),
    text,
  );
}

export function redactAnalysis<T extends Analysis>(given: T, relabel: Relabel): T {
  const analysis = withKeyValues(given, relabel);
  const { key, join, findings, plan } = analysis;
  const withoutLiterals = (text: string): string =>
    redactNamesIn(text, [...key, ...(join?.otherKey ?? [])], relabel);
  return {
    ...analysis,
    key: redactKeyNames(key, relabel),
    findings: findings.map((finding) => ({
      ...finding,
      message: redactProse(withoutLiterals(finding.message), relabel),
    })),
    assumptions: redactNotes(analysis.assumptions.map(withoutLiterals), relabel),
    plan: plan.map((remedy) => ({ ...remedy, reason: redactQuoted(remedy.reason, relabel) })),
    ...(join && { join: { ...join, otherKey: redactKeyNames(join.otherKey, relabel) } }),
  };
}

function redactAnalyze(report: AnalyzeReport, relabel: Relabel): AnalyzeReport {
  const notes = redactNotes(report.notes, relabel);
  return {
    ...report,
    ...redactWarnings(report, relabel),
    analyses: report.analyses.map((one) => redactAnalysis(one, relabel)),
    notes,
  };
}

function redactFix(report: FixReport, relabel: Relabel): FixReport {
  const { code, ...rest } = report;
  const notes = redactNotes(rest.notes, relabel);
  return {
    ...rest,
    ...redactWarnings(report, relabel),
    after: report.after.map((run) => ({ ...run, remedy: redactRemedy(run.remedy, relabel) })),
    notes: code ? [...notes, 'The code is left out, as it holds key values.'] : notes,
  };
}

function redactCheck(report: CheckReport, relabel: Relabel): CheckReport {
  const redactViolations = (violations: readonly Violation[]): Violation[] =>
    violations.map((one) => ({
      ...one,
      key: redactKeyNames(one.key, relabel),
      message: redactNamesIn(one.message, one.key, relabel),
      value: one.value && relabel(one.value),
    }));
  return {
    ...report,
    ...redactWarnings(report, relabel),
    ...(report.analyses && {
      analyses: report.analyses.map((one) => redactAnalysis(one, relabel)),
    }),
    ...(report.notes && { notes: redactNotes(report.notes, relabel) }),
    violations: redactViolations(report.violations),
    checks: report.checks.map((outcome) => ({
      ...outcome,
      violations: redactViolations(outcome.violations),
      gatedKeys: outcome.gatedKeys.map((key) => redactKeyNames(key, relabel)),
      accepted: redactViolations(outcome.accepted),
      notes: redactNotes(
        outcome.notes.map((note) => redactNamesIn(note, outcome.gatedKeys.flat(), relabel)),
        relabel,
      ),
      ...(outcome.report && { report: redactAnalyze(outcome.report, relabel) }),
    })),
  };
}

/** The report with a stable label in place of every key value, and with no emitted code. */
export function redactReport<T extends AnalyzeReport | FixReport | CheckReport>(report: T): T {
  const relabel = labeller();
  if (report.command === 'fix') return redactFix(report, relabel) as T;
  if (report.command === 'check') return redactCheck(report, relabel) as T;
  return redactAnalyze(report, relabel) as T;
}
