import type { KeyValue, RuleId } from '../contract/terms.js';
import type { AqeOutlook } from './aqe-answer.js';
import type { HotKey } from './keys.js';
import type { ScaledProfile } from './scaled-profile.js';
import type { Thresholds } from './severity.js';
import type { ShuffleSizing } from './sizing.js';
import type { Verdict } from './verdict.js';

/** What a rule saw. Its message never quotes a key's value, so that redacting `keys` is enough. */
export interface Detection {
  readonly message: string;
  readonly advice: string;
  readonly keys?: readonly KeyValue[];
}

/** How skewed one shuffle is, and why. */
export interface Diagnosis {
  readonly scaled: ScaledProfile;
  readonly verdict: Verdict;
  readonly thresholds: Thresholds;
  /** Those that overload a partition of this shuffle, most rows first within each side. */
  readonly hotKeys: readonly HotKey[];
  readonly aqe: AqeOutlook;
  readonly sizes: ShuffleSizing;
  readonly findings: readonly (Detection & { readonly rule: RuleId })[];
}
