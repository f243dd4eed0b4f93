import type { Impact, Severity } from '../contract/terms.js';
import type { Profile } from '../profile/profile.js';
import type { Cluster } from '../spark/cluster.js';
import { isRebalance } from '../spark/shuffle.js';
import type { Diagnosis } from './diagnosis.js';
import { harmOf, hurts, worstTask } from './impact.js';
import { findHotKeys } from './keys.js';
import { lookAhead } from './look-ahead.js';
import { lookAt, sparkActs, type Judging, type Outlook } from './outlook.js';
import { hasTellingPartitions, isNegligible, topRowsLimit } from './query-shapes.js';
import type { Rule, RuleInput } from './rule.js';
import { RULES } from './rules.js';
import type { ScaledProfile } from './scaled-profile.js';
import { isHarm } from './severity.js';
import { estimateSizing } from './sizing.js';
import { unevenSide } from './uneven-scan.js';

/** Skew that Spark removes by itself: now, or by the time the data is large enough to hurt. */
function isHandled(now: Outlook, judging: Judging): boolean {
  const { scaled, shape } = now;
  if (topRowsLimit(scaled) !== null) return !unevenSide(scaled);
  const mayAct = scaled.right !== null || isRebalance(scaled.shuffle);
  if (shape.severity === 'none' || !mayAct || unevenSide(scaled)) return false;
  const then = sparkActs(now) ? now : lookAhead(now, judging);
  return then !== null && sparkActs(then) && !hurts(then.forecast.byDefault, then.scaled.settings);
}

function severityWith(impact: Impact, { shape, scaled }: Outlook): Severity {
  if (isHarm(impact)) return 'severe';
  return shape.severity === 'none' && unevenSide(scaled) ? 'moderate' : shape.severity;
}

function applies({ subject }: Rule, scaled: ScaledProfile): boolean {
  if (subject === 'input') return true;
  return !isNegligible(scaled) && (subject !== 'partitions' || hasTellingPartitions(scaled));
}

export function diagnose(profile: Profile, cluster: Cluster, judging: Judging): Diagnosis {
  const outlook = lookAt(profile, cluster, judging);
  const { scaled, shape, forecast } = outlook;
  const slowestTask = worstTask(forecast.byDefault, scaled.settings);
  const harm = harmOf(slowestTask, scaled.settings);
  const impact = !isHarm(harm) && isHandled(outlook, judging) ? 'handled' : harm;
  const input: RuleInput = {
    ...outlook,
    verdict: {
      ...shape,
      severity: severityWith(impact, outlook),
      uncertain: shape.uncertain && !isHarm(impact),
    },
    impact,
    slowestTask,
    thresholds: judging.thresholds,
    growth: judging.growth,
    hotKeys: findHotKeys(scaled),
    sizes: estimateSizing(scaled),
  };
  const findings = RULES.filter((rule) => applies(rule, scaled)).flatMap((rule) =>
    rule.detect(input).map((detection) => ({ rule: rule.id, ...detection })),
  );
  return { ...input, findings };
}
