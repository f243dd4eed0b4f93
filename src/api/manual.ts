// The manual entries of the rules and strategies, from their own files.
import { RULES } from '../diagnose/rules.js';
import { STRATEGY_IDS } from '../remedies/plan.js';
import { STRATEGIES } from '../remedies/strategies.js';
import type { Operation } from '../spark/shuffle.js';

export interface ManualEntry {
  readonly kind: 'rule' | 'strategy';
  readonly id: string;
  readonly summary: string;
  readonly manual: string;
  /** For a strategy: the operations it helps, and from which Spark version. */
  readonly helps?: Partial<Record<Operation, string>>;
}

export const MANUAL: readonly ManualEntry[] = [
  ...RULES.map(({ id, summary, manual }) => ({ kind: 'rule' as const, id, summary, manual })),
  ...STRATEGIES.toSorted((a, b) => STRATEGY_IDS.indexOf(a.id) - STRATEGY_IDS.indexOf(b.id)).map(
    ({ id, summary, manual, helps }) => ({ kind: 'strategy' as const, id, summary, manual, helps }),
  ),
];
