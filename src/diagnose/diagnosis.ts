import type { Impact, KeyValue, RuleId } from '../contract/terms.js';
import type { Growth } from './growth.js';
import type { SlowestTask } from './impact.js';
import type { HotKey } from './keys.js';
import type { Outlook } from './outlook.js';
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
export interface Diagnosis extends Outlook {
  /** The shape's verdict, raised by harm or by an uneven scan. */
  readonly verdict: Verdict;
  readonly impact: Impact;
  /** The task behind the impact. */
  readonly slowestTask: SlowestTask;
  readonly thresholds: Thresholds;
  readonly growth: Growth;
  /** Those that overload a partition of this shuffle, most rows first within each side. */
  readonly hotKeys: readonly HotKey[];

  readonly sizes: ShuffleSizing;
  readonly findings: readonly (Detection & { readonly rule: RuleId })[];
}
