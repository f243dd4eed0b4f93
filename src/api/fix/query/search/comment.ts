// The one line that tells the next reader why a fix is there. It quotes nothing of the user's.
import type { Operation, StrategyId } from '../../../../contract/terms.js';
import type { Plan } from '../../../../remedies/plan.js';
import { isKeyless, windowDivision, type Shuffle } from '../../../../spark/shuffle.js';

const REASONS: Record<StrategyId, (step: string) => string> = {
  salt: (step) => `spreads this ${step}'s hot keys over many tasks`,
  isolate: (step) => `gives this ${step}'s hot keys a path of their own`,
  broadcast: () => 'copies the small side to every task, so that no hot key fills one',
  nulls: () => 'keeps null keys, which match nothing, from filling one task',
  aqe: (step) => `has adaptive execution split the ${step}'s largest partition`,
  combine: () => 'combines the rows of a key before the shuffle',
  repartition: (step) => `deals this ${step}'s rows to the tasks more evenly`,
  range: () => 'partitions by ranges, as heavy keys hash to one task',
  partitioner: () => 'places heavy keys in tasks of their own',
  prune: () => 'drops rows and columns before the shuffle',
  bin: () => 'compares only rows in the same bin of the range, not all pairs of a key',
  format: () => "has the table's format shuffle the write, and divide its largest partition",
  dedupe: () => 'drops duplicates before the shuffle, where they would fill one task',
};

const BY_SETTINGS: readonly StrategyId[] = ['aqe', 'format', 'repartition'];
const STEPS: Partial<Record<Operation, string>> = { aggregate: 'group', write: 'shuffle' };

function windowReason(shuffle: Shuffle): string {
  const rows = isKeyless(shuffle) ? 'this window' : "this window's hot keys";
  return windowDivision(shuffle)?.kind === 'totals'
    ? `totals ${rows} by a group, which needs no one task to hold the rows`
    : `cuts ${rows} into slices for many tasks, and carries their state`;
}

export function markOf(strategies: readonly StrategyId[]): string {
  return `skewdoc (${strategies.join(', ')}):`;
}

function lineFor({ strategies, shuffle }: Plan, cause: StrategyId): string {
  const reason =
    shuffle.operation === 'window' && cause === 'isolate'
      ? windowReason(shuffle)
      : REASONS[cause](STEPS[shuffle.operation] ?? shuffle.operation);
  return `${markOf(strategies)} ${reason}.`;
}

/** Of several strategies, the one that gives the settings speaks for them. */
export function settingsComment(plan: Plan): string {
  const { strategies, spreadNulls } = plan;
  const cause = strategies.find(
    (id) => BY_SETTINGS.includes(id) || (id === 'nulls' && spreadNulls?.by === 'setting'),
  );
  return lineFor(plan, cause ?? strategies[0]!);
}

export function changeComment(plan: Plan): string {
  const { strategies, spreadNulls, branches } = plan;
  // `salt` may find that only null is hot.
  const isOnlyNulls =
    spreadNulls?.by === 'test' &&
    plan.dedupes.length === 0 &&
    branches.every(({ routing }) => routing.step === 'hash');
  const cause = strategies.find((id) => id !== 'nulls' && !BY_SETTINGS.includes(id));
  return lineFor(plan, isOnlyNulls ? 'nulls' : (cause ?? strategies[0]!));
}
