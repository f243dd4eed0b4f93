// One shuffle at one scale, before any rule has looked at it.
import type { Profile } from '../profile/profile.js';
import type { Cluster } from '../spark/cluster.js';
import { aqeOutlook } from './aqe-answer.js';
import type { AqeOutlook } from './aqe-by-size.js';
import type { Growth } from './growth.js';
import type { Forecast, Forecaster } from './impact.js';
import { scaleProfile, type ScaledProfile } from './scaled-profile.js';
import type { Thresholds } from './severity.js';
import { reachVerdict, type Verdict } from './verdict.js';

export interface Outlook {
  readonly scaled: ScaledProfile;
  /** By the ratios alone. */
  readonly shape: Verdict;
  readonly aqe: AqeOutlook;
  readonly forecast: Forecast;
}

export interface Judging {
  readonly thresholds: Thresholds;
  readonly forecaster: Forecaster;
  readonly growth: Growth;
}

export function lookAt(profile: Profile, cluster: Cluster, judging: Judging): Outlook {
  const scaled = scaleProfile(profile, cluster);
  const shape = reachVerdict(scaled, judging.thresholds);
  const aqe = aqeOutlook(scaled, shape);
  return { scaled, shape, aqe, forecast: judging.forecaster(scaled, aqe) };
}

/** Whether Spark broadcasts the small side, or splits the largest partition, unasked. */
export function sparkActs({ aqe }: Outlook): boolean {
  return aqe.answer === 'yes' || aqe.obstacle === 'broadcast';
}
