// The manual entries of the rules and strategies, from their own files.
import type { ManualEntry } from '../contract/manual.js';
import { STRATEGY_IDS } from '../contract/terms.js';
import { RULES } from '../diagnose/rules.js';
import { getStrategy } from '../remedies/strategies.js';

export const MANUAL: readonly ManualEntry[] = [
  ...RULES.map(({ id, summary, manual }) => ({ kind: 'rule' as const, id, summary, manual })),
  ...STRATEGY_IDS.map(getStrategy).map(({ id, summary, manual, helps }) => ({
    kind: 'strategy' as const,
    id,
    summary,
    manual,
    helps,
  })),
];
