import type { KeyValue, SideName } from '../spark/shuffle.js';
import type { AqeOutlook } from './aqe-answer.js';
import type { RuleId, Sizing, TopKey } from './diagnosis.js';
import type { ScaledProfile } from './scaled-profile.js';
import type { Thresholds } from './severity.js';
import type { Verdict } from './verdict.js';

export interface HotKey extends TopKey {
  readonly side: SideName;
}

/** Everything a rule may look at. */
export interface Evidence {
  readonly scaled: ScaledProfile;
  readonly verdict: Verdict;
  readonly thresholds: Thresholds;
  /** Those that overload a partition of this shuffle, most rows first within each side. */
  readonly hotKeys: readonly HotKey[];
  readonly aqe: AqeOutlook;
  readonly sizing: Sizing;
}

export interface Detection {
  readonly message: string;
  readonly advice: string;
  readonly keys?: readonly KeyValue[];
}

export interface Rule {
  readonly id: RuleId;
  readonly summary: string;
  /** Its manual entry, as `skewdoc explain` prints it. */
  readonly manual: string;
  detect(evidence: Evidence): Detection[];
}

/** "the rows", or in a join "the left rows". */
export function rowsPhrase(side: SideName, { scaled }: Evidence): string {
  if (!scaled.other) return 'the rows';
  return side === 'data' ? 'the left rows' : 'the right rows';
}

/** One list for each side that has keys of the kind. */
export function hotKeysBySide(
  evidence: Evidence,
  isOfKind: (key: HotKey) => boolean,
): [SideName, HotKey[]][] {
  return evidence.scaled.sides
    .map(({ name }): [SideName, HotKey[]] => [
      name,
      evidence.hotKeys.filter((key) => key.side === name && isOfKind(key)),
    ])
    .filter(([, keys]) => keys.length > 0);
}
