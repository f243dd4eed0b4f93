// One dataset held against its limits and its entries of the baseline.
import type {
  Analysis,
  AnalyzeReport,
  DiagnosisSummary,
  KeySummary,
} from '../../contract/analyze-report.js';
import type { BaselineEntry } from '../../contract/baseline-schema.js';
import type { CheckOutcome, Violation } from '../../contract/check-report.js';
import type { ShuffleOptions } from '../../contract/options.js';
import type { Diagnosis } from '../../diagnose/diagnosis.js';
import { InputError } from '../../errors.js';
import { BASELINE_KEYS, findEntry, toBaselineEntry } from '../../gate/baseline.js';
import { judge, limitsInForce, type Gate } from '../../gate/judge.js';
import { toArray } from '../../query/flags/lists.js';
import { runAnalysis } from '../analyze.js';
import { resolveThresholds, resolveTop } from '../options/resolve.js';
import type { OpenBaseline } from './baseline-file.js';
import type { NamedCheck, NamedDataset } from './config.js';
import { resolveLimits } from './limits.js';

export interface Checked {
  readonly outcome: CheckOutcome;
  /** What a baseline would record of it. */
  readonly entries: readonly BaselineEntry[];
}

/** A gate that looked at nothing must not pass. */
function requireRows(
  { analyses: [first], dataset, other, sample }: AnalyzeReport,
  { where }: ShuffleOptions,
  { scaled: { shuffle } }: Diagnosis,
): void {
  // A filter that Spark only infers may leave the right side empty, and the left is still checked.
  const right = shuffle.operation === 'join' ? shuffle.right.where : [];
  const mayBeEmpty = right.length > 0 && right.every((one) => one.isInferred) && other?.rows !== 0;
  const empty =
    !first || first.keys.rows === 0
      ? dataset
      : first.join?.other.keys.rows === 0 && !mayBeEmpty && other;
  if (!empty) return;
  const rows = sample.fraction < 1 ? 'sampled rows' : 'rows';
  const cause = toArray(where).length > 0 ? `no ${rows} pass --where` : 'there are no rows';
  throw new InputError(`${empty.paths.join(' ')}: ${cause}, so there is nothing to check.`);
}

export function withTopKeys<T extends Analysis>(analysis: T, count: number): T {
  const cut = (keys: KeySummary): KeySummary => ({ ...keys, top: keys.top.slice(0, count) });
  const { keys, join } = analysis;
  return {
    ...analysis,
    keys: cut(keys),
    ...(join && {
      join: {
        ...join,
        top: join.top.slice(0, count),
        other: { ...join.other, keys: cut(join.other.keys) },
      },
    }),
  };
}

function baselineNote(
  { key, partitions, operation }: DiagnosisSummary,
  entry: BaselineEntry | undefined,
): string[] {
  const name = key.join(', ');
  if (!entry)
    return [
      `The baseline has no entry for ${name} under --op ${operation}, so the limits apply in full.`,
    ];
  if (entry.partitions === partitions.count) return [];
  return [
    `The baseline has ${name} in ${entry.partitions} partitions, not ${partitions.count}; record it again.`,
  ];
}

/** A recorded column that was renamed or dropped would otherwise leave the gate unnoticed. */
function lostKeyNotes(
  recorded: readonly BaselineEntry[],
  fresh: readonly BaselineEntry[],
): string[] {
  const { check, operation } = fresh[0]!;
  return recorded
    .filter(
      (old) =>
        !old.shuffle &&
        old.check === check &&
        old.operation === operation &&
        !findEntry(fresh, old),
    )
    .map(({ key }) => `The baseline has ${key.join(', ')}, which is not among the keys checked.`);
}

/** Any number of keys can be over a share; they must not crowd out the other limits. */
export function withTopShares(violations: readonly Violation[], count: number): Violation[] {
  const shares = violations.filter(({ measure }) => measure === 'share');
  const leftOut = new Set(shares.toSorted((a, b) => b.actual - a.actual).slice(count));
  return violations.filter((violation) => !leftOut.has(violation));
}

export async function checkDataset(
  { name, id, options }: NamedDataset,
  baseline: OpenBaseline | null,
): Promise<Checked> {
  const limits = resolveLimits(options);
  const relabel = baseline?.relabel ?? ((value) => value);
  const recorded = options.updateBaseline ? [] : (baseline?.entries ?? []);
  // A recorded key that has collapsed to a few values looks like a flag, and must still be gated.
  const isGated = (diagnosis: DiagnosisSummary): boolean =>
    options.key !== undefined ||
    !diagnosis.flagLike ||
    !!findEntry(recorded, { ...diagnosis, check: id });
  const findRecord = (diagnosis: DiagnosisSummary): BaselineEntry | undefined =>
    options.updateBaseline
      ? toBaselineEntry(id, diagnosis, relabel)
      : findEntry(recorded, { ...diagnosis, check: id });
  const toGate = (diagnosis: DiagnosisSummary): Gate => {
    const entry = findRecord(diagnosis);
    const gate = { check: name, limits, thresholds: resolveThresholds(options) };
    return entry && baseline ? { ...gate, baseline: { ...baseline, entry } } : gate;
  };

  // The gate looks at more keys than the report lists.
  const top = resolveTop(options);
  const { report, ranking } = await runAnalysis(
    { ...options, top: Math.max(top, BASELINE_KEYS + 1) },
    (diagnosis) => !isGated(diagnosis) || judge(diagnosis, toGate(diagnosis)).isSettled,
  );
  requireRows(report, options, ranking.diagnosis);
  const gated = report.analyses.filter(isGated);
  if (gated.length === 0) {
    const paths = report.dataset.paths.join(' ');
    throw new InputError(
      `${paths}: every column is flag-like, so none is gated. Name one with --key.`,
    );
  }

  const judgements = gated.map((analysis) => judge(analysis, toGate(analysis)));
  const violations = judgements.flatMap((judgement) => withTopShares(judgement.violations, top));
  const notes = gated.flatMap((analysis, at) => [
    ...(baseline ? baselineNote(analysis, findRecord(analysis)) : []),
    ...(judgements[at]!.isSettled
      ? []
      : [
          `The result for ${analysis.key.join(', ')} is uncertain: a limit lies within the estimate's bounds. --full settles it.`,
        ]),
  ]);
  const entries = gated.map((analysis) => toBaselineEntry(id, analysis, relabel));
  if (options.key === undefined) notes.push(...lostKeyNotes(recorded, entries));
  return {
    entries,
    outcome: {
      name,
      status: violations.length > 0 ? 'failed' : 'passed',
      limits: limitsInForce(limits),
      gatedKeys: gated.map(({ key }) => key),
      violations,
      accepted: judgements.flatMap((judgement) => withTopShares(judgement.accepted, top)),
      notes: [...report.notes, ...notes],
      report: { ...report, analyses: report.analyses.map((one) => withTopKeys(one, top)) },
    },
  };
}

export function unchecked({ name, options }: NamedCheck, error: string): Checked {
  const limits = limitsInForce(resolveLimits(options));
  const nothing = { gatedKeys: [], violations: [], accepted: [], notes: [] };
  return { entries: [], outcome: { name, status: 'error', error, limits, ...nothing } };
}
