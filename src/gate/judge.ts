// Holds one key's diagnosis against its limits and its baseline.
//
// With --max-ratio 5 and a tolerance of 20%, a baseline of 8 accepts a skew ratio of 9 and fails one
// of 10. It fails 8 too if the key behind it is another one.
import type { DiagnosisSummary } from '../contract/analyze-report.js';
import type { BaselineEntry } from '../contract/baseline-schema.js';
import type { Limits, Violation } from '../contract/check-report.js';
import { isHarm, SEVERITY_RANK, type Thresholds } from '../diagnose/severity.js';
import { recordedFor, rounded, type Relabel } from './baseline.js';
import { listMetrics, type Metric } from './metrics.js';
import { breachText, harmText, type Breach } from './wording.js';

export interface Gate {
  readonly check: string;
  /** As the user gave them, so perhaps none. */
  readonly limits: Limits;
  readonly thresholds: Thresholds;
  /** What messages call the shuffle, in place of its key. */
  readonly subject?: string;
  readonly baseline?: {
    readonly entry: BaselineEntry;
    readonly tolerance: number;
    readonly relabel: Relabel;
  };
}

export interface Judgement {
  readonly violations: readonly Violation[];
  readonly accepted: readonly Violation[];
  /** False when an estimate's bounds lie on both sides of what is allowed. */
  readonly isSettled: boolean;
}

interface Comparison {
  readonly flag: Violation['limit'];
  readonly metric: Metric;
  readonly allowed: number;
  readonly isBroken: boolean;
}

const LIMITS = {
  'skew-ratio': ['maxRatio', 'max-ratio'],
  'key-ratio': ['maxKeyRatio', 'max-key-ratio'],
  share: ['maxShare', 'max-share'],
  'null-share': ['maxNullShare', 'max-null-share'],
} as const;

export const hasNoLimit = (limits: Limits): boolean =>
  Object.values(limits).every((limit) => limit === undefined);

export const limitsInForce = (limits: Limits): Limits =>
  hasNoLimit(limits) ? { failOn: 'severe' } : limits;

function limitComparisons(
  diagnosis: DiagnosisSummary,
  metrics: readonly Metric[],
  gate: Gate,
): Comparison[] {
  const limits = limitsInForce(gate.limits);
  const comparisons = metrics.flatMap((metric): Comparison[] => {
    const [name, flag] = LIMITS[metric.measure];
    const allowed = limits[name];
    return allowed === undefined
      ? []
      : [{ flag, metric, allowed, isBroken: metric.actual > allowed }];
  });
  const { failOn } = limits;
  if (!failOn) return comparisons;
  const isBroken =
    failOn === 'harm'
      ? isHarm(diagnosis.impact)
      : SEVERITY_RANK[diagnosis.severity] >= SEVERITY_RANK[failOn];
  const allowed = gate.thresholds[failOn === 'harm' ? 'severe' : failOn];
  return [{ flag: 'fail-on', metric: metrics[0]!, allowed, isBroken }, ...comparisons];
}

/**
 * Growth is a fault of its own once there is skew to speak of: past a limit on skew or, with no
 * limit given, from `moderate`. Otherwise a key that goes from 2 rows to 3 would fail the build.
 */
function growthComparisons(
  diagnosis: DiagnosisSummary,
  metrics: readonly Metric[],
  comparisons: readonly Comparison[],
  { limits }: Gate,
): Comparison[] {
  const broken = comparisons.filter(({ isBroken }) => isBroken);
  const isSkewed =
    broken.some(({ metric }) => metric.measure.endsWith('ratio')) ||
    (hasNoLimit(limits) && diagnosis.severity !== 'none');
  if (!isSkewed) return [];
  return metrics
    .filter(({ measure, key }) =>
      measure === 'share' ? key!.hot : measure === 'skew-ratio' && hasNoLimit(limits),
    )
    .filter((metric) => !broken.some((comparison) => comparison.metric === metric))
    .map((metric) => ({ flag: 'baseline', metric, allowed: 0, isBroken: true }));
}

export function judge(diagnosis: DiagnosisSummary, gate: Gate): Judgement {
  const { baseline } = gate;
  const metrics = listMetrics(diagnosis);
  const comparisons = limitComparisons(diagnosis, metrics, gate);
  if (baseline) comparisons.push(...growthComparisons(diagnosis, metrics, comparisons, gate));
  const recorded = (metric: Metric): Breach['before'] =>
    baseline ? recordedFor(baseline.entry, metric, baseline.relabel) : null;

  const violations: Violation[] = [];
  const accepted: Violation[] = [];
  let isSettled = true;
  for (const { flag, metric, allowed, isBroken } of comparisons) {
    // A baseline accepts a shape. It has not accepted harm that this shape did not do then.
    const isNewHarm =
      flag === 'fail-on' && isHarm(diagnosis.impact) && baseline?.entry.harmful === false;
    const before = isNewHarm ? null : recorded(metric);
    const tolerated = before ? before.figure * (1 + baseline!.tolerance) : 0;
    const ceiling = Math.max(allowed, tolerated);
    if (metric.bounds && metric.bounds.low <= ceiling && ceiling < metric.bounds.high)
      isSettled = false;
    // The baseline's figures are rounded, so the same data must be compared rounded.
    const isWorse = !before || rounded(metric.actual) > tolerated;
    if (!isBroken || (flag === 'baseline' && !(before && isWorse))) continue;

    const limit = flag === 'baseline' ? null : flag === 'fail-on' ? diagnosis.severity : allowed;
    const cause = flag === 'fail-on' ? harmText(diagnosis) : null;
    const isUnchanged = before?.figure === rounded(metric.actual);
    const shareBefore = metric.key && recorded({ ...metric, measure: 'share' });
    (isWorse ? violations : accepted).push({
      check: gate.check,
      key: diagnosis.key,
      limit: flag,
      measure: flag === 'fail-on' ? 'severity' : metric.measure,
      ...(metric.side === 'right' && { side: 'other' }),
      actual: metric.actual,
      allowed: ceiling,
      ...(before && !before.atMost && { baseline: before.figure }),
      value: cause && diagnosis.scanOnly ? null : (metric.key?.value ?? null),
      message:
        cause && diagnosis.scanOnly
          ? cause
          : breachText(
              { metric, limit, before: isUnchanged ? null : before, shareBefore, cause },
              gate.subject ?? diagnosis.key.join(', '),
            ),
    });
  }
  return { violations: withoutEchoes(violations), accepted, isSettled };
}

/** A ratio's message already tells how the share of the key behind it has changed. */
function withoutEchoes(violations: readonly Violation[]): Violation[] {
  const isTold = ({ value }: Violation): boolean =>
    violations.some((other) => other.measure !== 'share' && other.value === value);
  return violations.filter(
    (one) => !(one.limit === 'baseline' && one.measure === 'share' && isTold(one)),
  );
}
