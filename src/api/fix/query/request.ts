// The options of a query's fix, checked before any reading.
import type { QueryFixOptions } from '../../../contract/options.js';
import { InputError, requireChoice } from '../../../errors.js';
import type { Choice } from '../../../remedies/ranking.js';
import { printablePath } from '../../../data/storage/location.js';
import { requireWholeNumber } from '../../options/resolve.js';
import type { OpenQuery } from '../../query/open-query.js';
import { resolveChoice, resolveRuns } from '../strategy-option.js';

export interface FixRequest {
  readonly choice: Choice;
  readonly shuffle: number | null;
  readonly engine: 'local' | 'spark';
  readonly runs: number;
}

/** Called once the tables are found, and before the long work, which it can stop by throwing. */
export type OnOpen = (query: OpenQuery) => void;

export function resolveRequest(options: QueryFixOptions): FixRequest {
  const choice = resolveChoice(options);
  if (choice.strategies === 'all')
    throw new InputError(
      `${printablePath(options.query)} is a query, which gets one fix for each shuffle. Name a strategy instead of all, or leave out --strategy.`,
    );
  const engine = requireChoice('--engine', options.engine ?? 'local', ['local', 'spark']);
  if (engine === 'local' && options.master !== undefined)
    throw new InputError('--master goes with --engine spark.');
  const { shuffle } = options;
  return {
    choice,
    shuffle: shuffle === undefined ? null : requireWholeNumber('--shuffle', shuffle, 1, 1_000_000),
    engine,
    runs: resolveRuns(options.runs),
  };
}
