// Every place in an analysis that holds a key's value.
import type { Analysis, KeySummary } from '../../contract/analyze-report.js';
import type { KeyValue } from '../../contract/terms.js';

type Change = (value: KeyValue) => KeyValue;

export function withEachValue<T extends { value: KeyValue }>(
  keys: readonly T[],
  change: Change,
): T[] {
  return keys.map((key) => ({ ...key, value: change(key.value) }));
}

export function withKeyValues<T extends Analysis>(analysis: T, change: Change): T {
  const { keys, join, findings, plan } = analysis;
  const inSummary = (summary: KeySummary): KeySummary => ({
    ...summary,
    top: withEachValue(summary.top, change),
  });
  return {
    ...analysis,
    keys: inSummary(keys),
    findings: findings.map((finding) => ({ ...finding, keys: finding.keys.map(change) })),
    plan: plan.map((remedy) => ({ ...remedy, keys: withEachValue(remedy.keys, change) })),
    ...(join && {
      join: {
        ...join,
        top: withEachValue(join.top, change),
        other: { ...join.other, keys: inSummary(join.other.keys) },
      },
    }),
  };
}
