import { maximum } from '../spark/statistics.js';
import { typeName } from '../spark/types.js';
import { aqeOutlook } from './aqe-answer.js';
import type { Diagnosis } from './diagnosis.js';
import type { ScaledProfile } from './scaled-profile.js';
import type { Evidence, HotKey } from './rule.js';
import { RULES } from './rules.js';
import { classifyRatio, type Thresholds } from './severity.js';
import { estimateSizing } from './sizing.js';
import {
  joinSummary,
  judgedKeys,
  keySummary,
  partitionSummary,
  stated,
  type SummaryOptions,
} from './summaries.js';
import { meanPerBusyPartition, reachVerdict } from './verdict.js';

const FLAG_LIKE_KEYS = 12;
const MAX_HOT_KEYS = 100;

function findHotKeys({ sides, shuffle }: ScaledProfile): HotKey[] {
  const typical = maximum(sides.map((side) => meanPerBusyPartition(side.partitionRows)));
  return sides.flatMap(({ name, profile, scale }) =>
    judgedKeys(profile, name, shuffle, MAX_HOT_KEYS)
      .filter((key) => key.hot && key.rows * scale >= typical)
      .map((key) => ({ ...key, side: name })),
  );
}

export function evidenceOf(scaled: ScaledProfile, thresholds: Thresholds): Evidence {
  const verdict = reachVerdict(scaled, thresholds);
  return {
    scaled,
    verdict,
    thresholds,
    hotKeys: findHotKeys(scaled),
    aqe: aqeOutlook(scaled, verdict),
    sizing: estimateSizing(scaled),
  };
}

export function diagnose(evidence: Evidence, top: number): Diagnosis {
  const { scaled, verdict, thresholds, aqe, sizing } = evidence;
  const { shuffle, data, join } = scaled.profile;
  const options: SummaryOptions = { top, thresholds };
  return {
    key: shuffle.data.key.map(({ name }) => name),
    keyTypes: shuffle.keyTypes.map(typeName),
    operation: shuffle.operation,
    severity: verdict.severity,
    uncertain: verdict.uncertain,
    ...stated('skewRatio', verdict.ratio),
    skewLevel: classifyRatio(verdict.ratio.value, thresholds),
    decidedBy: verdict.decidedBy,
    flagLike: data.distinct.value <= FLAG_LIKE_KEYS,
    keys: keySummary(data, 'data', shuffle, options),
    partitions: partitionSummary(data),
    ...(data.partials && { partialRows: data.partials.partitionRows.map(Math.round) }),
    ...(join && { join: joinSummary(join, shuffle, options) }),
    aqe: { answer: aqe.answer, splits: aqe.splits, reason: aqe.reason, settings: aqe.settings },
    sizing,
    findings: RULES.flatMap((rule) =>
      rule
        .detect(evidence)
        .map(({ message, advice, keys = [] }) => ({ rule: rule.id, message, advice, keys })),
    ),
  };
}
