import type { RuleId } from '../contract/terms.js';
import type { SideName } from '../spark/shuffle.js';
import { sum } from '../spark/statistics.js';
import { percentText } from '../words.js';
import type { Detection, Diagnosis } from './diagnosis.js';
import type { HotKey } from './keys.js';
import { isHarm } from './severity.js';

/** Everything a rule may look at. */
export type RuleInput = Omit<Diagnosis, 'findings'>;

export interface Rule {
  readonly id: RuleId;
  readonly summary: string;
  /** Its manual entry, as `skewdoc explain` prints it. */
  readonly manual: string;
  /**
   * A rule about `partitions` skips a query's shuffles in which those do not matter, such as a
   * broadcast join. Only a rule about the `input` looks at a shuffle of a handful of rows.
   */
  readonly subject?: 'partitions' | 'input';
  detect(input: RuleInput): Detection[];
}

export function multipliesRows(rule: RuleId): boolean {
  return rule === 'join-explosion' || rule === 'range-join';
}

/** "the rows", or in a join "the left rows". */
export function rowsPhrase(side: SideName, { scaled }: RuleInput): string {
  return scaled.right ? `the ${side} rows` : 'the rows';
}

/** One list for each side that has keys of the kind. */
export function hotKeysBySide(
  input: RuleInput,
  isOfKind: (key: HotKey) => boolean,
): [SideName, HotKey[]][] {
  return input.scaled.sides
    .map(({ name }): [SideName, HotKey[]] => [
      name,
      input.hotKeys.filter((key) => key.side === name && isOfKind(key)),
    ])
    .filter(([, keys]) => keys.length > 0);
}

export function shareText(keys: readonly HotKey[]): string {
  return percentText(sum(keys.map(({ share }) => Math.min(1, share.value))));
}

/** Whether the shuffle itself is skewed or harmful, whatever the scan before it is like. */
export function isShuffleSkewed({ shape, impact, slowestTask }: RuleInput): boolean {
  return shape.severity !== 'none' || (isHarm(impact) && slowestTask.stage === 'shuffle');
}
