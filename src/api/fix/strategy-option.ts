import type { FixOptions } from '../../contract/options.js';
import { STRATEGY_IDS, type StrategyId } from '../../contract/terms.js';
import { InputError, requireChoice } from '../../errors.js';
import { splitEntries } from '../../query/flags/lists.js';
import type { Choice } from '../../remedies/ranking.js';
import { requireWholeNumber } from '../options/resolve.js';

export function resolveRuns(runs = 3): number {
  return requireWholeNumber('--runs', runs, 1, 100);
}

export function resolveChoice(options: Pick<FixOptions, 'strategy' | 'salts'>): Choice {
  const salts =
    options.salts === undefined ? null : requireWholeNumber('--salts', options.salts, 1, 10_000);
  const names = splitEntries(options.strategy ?? (salts === null ? 'auto' : 'salt'));
  const ids = [
    ...new Set(
      names.map((name) => requireChoice('--strategy', name, ['auto', 'all', ...STRATEGY_IDS])),
    ),
  ];
  const mode = ids.find((id) => id === 'auto' || id === 'all');
  if (mode && ids.length > 1)
    throw new InputError(`--strategy ${mode} stands alone; it cannot be combined.`);
  return { strategies: mode ?? (ids.length > 0 ? (ids as StrategyId[]) : 'auto'), salts };
}
