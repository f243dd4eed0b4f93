import { InputError } from '../errors.js';
import type { Limits } from './check-report.js';
import { withoutUndefined, type AnalyzeOptions, type List } from './options.js';
import { requireChoice } from './request.js';

/** Without `data`, the checks come from the config file, and any option given here wins over it. */
export interface CheckOptions extends Partial<AnalyzeOptions>, Limits {
  /** By default the nearest `skewdoc.config.json`, from the working directory up. */
  readonly config?: string;
  /** The names of the config's checks to run. */
  readonly only?: List;
  readonly baseline?: string;
  readonly updateBaseline?: boolean;
  /** How much a figure may grow beyond the baseline's: 0.2, the default, is a fifth. */
  readonly tolerance?: number;
}

export interface NamedCheck {
  readonly name: string;
  /** Its name in the baseline. A path will not do, as tomorrow's data has another. */
  readonly id: string;
  readonly options: AnalyzeOptions & CheckOptions;
}

export interface CheckPlan extends Pick<
  CheckOptions,
  'config' | 'baseline' | 'tolerance' | 'redact'
> {
  readonly checks: readonly NamedCheck[];
  /** They are all the checks of a config, so the baseline need hold no others. */
  readonly isWhole: boolean;
}

export const DEFAULT_BASELINE = 'skewdoc.baseline.json';

export function resolveLimits({
  maxRatio,
  maxKeyRatio,
  maxShare,
  maxNullShare,
  failOn,
}: Limits): Limits {
  for (const [flag, ratio] of [
    ['--max-ratio', maxRatio],
    ['--max-key-ratio', maxKeyRatio],
  ] as const) {
    if (ratio === undefined || (ratio >= 1 && ratio < Infinity)) continue;
    throw new InputError(`${flag} takes a ratio of 1 or more, not ${ratio}.`);
  }
  for (const [flag, share] of [
    ['--max-share', maxShare],
    ['--max-null-share', maxNullShare],
  ] as const) {
    if (share === undefined || (share >= 0 && share <= 1)) continue;
    throw new InputError(`${flag} takes a share from 0 to 1, such as 0.05 or 5%; not ${share}.`);
  }
  if (failOn !== undefined) requireChoice('--fail-on', failOn, ['severe', 'moderate']);
  return withoutUndefined({ maxRatio, maxKeyRatio, maxShare, maxNullShare, failOn });
}
