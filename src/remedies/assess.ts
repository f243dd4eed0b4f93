// A diagnosis needs task times, and those come from the cost model.
import { diagnose } from '../diagnose/diagnose.js';
import type { Diagnosis } from '../diagnose/diagnosis.js';
import { BY_SIDE, type Growth } from '../diagnose/growth.js';
import type { Forecaster, SlowestTask } from '../diagnose/impact.js';
import { lookAhead } from '../diagnose/look-ahead.js';
import type { ScaledProfile } from '../diagnose/scaled-profile.js';
import type { Thresholds } from '../diagnose/severity.js';
import type { Profile } from '../profile/profile.js';
import type { Cluster } from '../spark/cluster.js';
import { maximum, sum } from '../spark/statistics.js';
import { predict } from './cost-model/predict.js';
import { plainPlan, sparkDefaultPlan } from './default-plans.js';
import type { Plan } from './plan.js';

function slowestTasks(plan: Plan, scaled: ScaledProfile): SlowestTask[] {
  const { scans, reduces } = predict(plan, scaled);
  const shares = (ns: number, all: readonly { ns: number }[]): number =>
    (ns * scaled.cluster.cores) / Math.max(1, sum(all.map((task) => task.ns)));
  const longest = scans.toSorted((a, b) => b.slowestNs - a.slowestNs)[0];
  const scanned = longest?.slowestNs ?? 0;
  const scan: SlowestTask = {
    stage: 'scan',
    side: longest?.side ?? 'left',
    ns: scanned,
    bytes: 0,
    evenShares: shares(scanned, scans),
  };
  if (reduces.length === 0) return [scan];
  const ns = maximum(reduces.map((task) => task.ns));
  const bytes = maximum(reduces.map((task) => task.bytes));
  return [{ stage: 'shuffle', side: null, ns, bytes, evenShares: shares(ns, reduces) }, scan];
}

export const forecaster: Forecaster = (scaled, aqe) => {
  const plain = slowestTasks(plainPlan(scaled), scaled);
  const unasked = sparkDefaultPlan({ scaled, aqe });
  const isPlain = unasked.strategies.every((id) => id === 'prune');
  return { plain, byDefault: isPlain ? plain : slowestTasks(unasked, scaled) };
};

export function assess(
  profile: Profile,
  cluster: Cluster,
  thresholds: Thresholds,
  growth: Growth = BY_SIDE,
): Diagnosis {
  return diagnose(profile, cluster, { thresholds, forecaster, growth });
}

/** The diagnosis that advice is for: this one, or the one at the scale from which it would hurt. */
export function assessAhead(now: Diagnosis): Diagnosis {
  const { thresholds, growth } = now;
  const ahead = lookAhead(now, { thresholds, forecaster, growth });
  return ahead ? assess(ahead.scaled.profile, ahead.scaled.cluster, thresholds, growth) : now;
}
