// Each shuffle of one query held against the limits and the baseline.
import type { BaselineEntry } from '../../contract/baseline-schema.js';
import type { QueryReport, ShuffleAnalysis } from '../../contract/query-report.js';
import { InputError } from '../../errors.js';
import { BASELINE_KEYS } from '../../gate/baseline.js';
import { judgeShuffle } from '../../gate/judge-shuffle.js';
import { hasNoLimit, limitsInForce } from '../../gate/judge.js';
import { matchShuffleEntries, toShuffleEntries } from '../../gate/shuffle-records.js';
import { counted } from '../../words.js';
import { resolveThresholds, resolveTop } from '../options/resolve.js';
import { analyzeQuery } from '../query/analyze-query.js';
import { redactQuery } from '../reports/redact-query.js';
import { redactError } from '../reports/redact.js';
import type { OpenBaseline } from './baseline-file.js';
import type { NamedQuery } from './config.js';
import { withTopKeys, withTopShares, type Checked } from './dataset.js';
import { resolveLimits } from './limits.js';

/** A gate that did not see the whole query, or saw no rows, must not pass. */
function whyIncomplete({ shuffles, unanalysed }: QueryReport): string | undefined {
  if (unanalysed.length > 0) {
    const all = counted(shuffles.length + unanalysed.length, 'shuffle');
    return `${unanalysed.length} of ${all} could not be analysed, so the check cannot pass.`;
  }
  const isEmpty = ({ keys, join }: ShuffleAnalysis): boolean =>
    keys.rows === 0 && !join?.other.keys.rows;
  return shuffles.length > 0 && shuffles.every(isEmpty)
    ? 'No row reaches a shuffle of the query, so there is nothing to check.'
    : undefined;
}

function shufflesText(shuffles: readonly ShuffleAnalysis[]): string {
  const ids = shuffles.map(({ id }) => id).sort((a, b) => a - b);
  return `${ids.length === 1 ? 'shuffle' : 'shuffles'} ${ids.join(', ')}`;
}

function baselineNotes(
  shuffles: readonly ShuffleAnalysis[],
  records: readonly (BaselineEntry | undefined)[],
): string[] {
  const unknown = shuffles.filter((_, at) => !records[at]);
  const resized = shuffles.filter(
    ({ partitions }, at) => records[at] && records[at].partitions !== partitions.count,
  );
  return [
    unknown.length > 0 &&
      `The baseline has no entry for ${shufflesText(unknown)}, so the limits apply in full.`,
    resized.length > 0 &&
      `The baseline has another number of partitions for ${shufflesText(resized)}; record it again.`,
  ].filter((note) => note !== false);
}

export async function checkQuery(
  { name, id, options }: NamedQuery,
  baseline: OpenBaseline | null,
  redact = false,
): Promise<Checked> {
  const limits = resolveLimits(options);
  const gate = { check: name, limits, thresholds: resolveThresholds(options) };
  // The gate looks at more keys than the report lists, and the baseline does its own redacting.
  const top = resolveTop(options);
  const report = await analyzeQuery({
    ...options,
    top: Math.max(top, BASELINE_KEYS + 1),
    redact: false,
  }).catch((error: unknown) => {
    throw redact && error instanceof InputError ? redactError(error) : error;
  });
  const { shuffles } = report;

  const entries = toShuffleEntries(id, shuffles, baseline?.relabel ?? ((value) => value));
  const records = options.updateBaseline
    ? entries
    : matchShuffleEntries(baseline?.entries ?? [], entries);
  const judgements = shuffles.map((shuffle, at) => {
    const entry = records[at];
    return judgeShuffle(
      shuffle,
      entry && baseline ? { ...gate, baseline: { ...baseline, entry } } : gate,
    );
  });
  const violations = judgements.flatMap((judgement) => withTopShares(judgement.violations, top));
  const unsettled = shuffles.filter((_, at) => !judgements[at]!.isSettled);
  const error = whyIncomplete(report);
  const shown = redact ? redactQuery(report) : report;
  return {
    entries,
    outcome: {
      name,
      status: error ? 'error' : violations.length > 0 ? 'failed' : 'passed',
      ...(error && { error }),
      limits: limitsInForce(limits),
      ...(hasNoLimit(limits) && { sparesHandled: true }),
      gatedKeys: shuffles.map(({ key }) => key),
      violations,
      accepted: judgements.flatMap((judgement) => withTopShares(judgement.accepted, top)),
      notes: [
        ...shown.notes,
        ...(baseline ? baselineNotes(shuffles, records) : []),
        ...(unsettled.length > 0
          ? [
              `The result for ${shufflesText(unsettled)} is uncertain: a limit lies within the estimate's bounds.`,
            ]
          : []),
      ],
      queryReport: { ...shown, shuffles: shown.shuffles.map((one) => withTopKeys(one, top)) },
    },
  };
}
