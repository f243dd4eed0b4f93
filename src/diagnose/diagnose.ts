import type { Profile } from '../profile/profile.js';
import type { Cluster } from '../spark/cluster.js';
import { aqeOutlook } from './aqe-answer.js';
import type { Diagnosis } from './diagnosis.js';
import { findHotKeys } from './keys.js';
import type { RuleInput } from './rule.js';
import { RULES } from './rules.js';
import { scaleProfile } from './scaled-profile.js';
import type { Thresholds } from './severity.js';
import { estimateSizing } from './sizing.js';
import { reachVerdict } from './verdict.js';

export function diagnose(profile: Profile, cluster: Cluster, thresholds: Thresholds): Diagnosis {
  const scaled = scaleProfile(profile, cluster);
  const verdict = reachVerdict(scaled, thresholds);
  const input: RuleInput = {
    scaled,
    verdict,
    thresholds,
    hotKeys: findHotKeys(scaled),
    aqe: aqeOutlook(scaled, verdict),
    sizes: estimateSizing(scaled),
  };
  const findings = RULES.flatMap((rule) =>
    rule.detect(input).map((detection) => ({ rule: rule.id, ...detection })),
  );
  return { ...input, findings };
}
