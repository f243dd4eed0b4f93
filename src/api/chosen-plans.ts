// The plans that --strategy asks for.
import type { Evidence } from '../diagnose/rule.js';
import { InputError } from '../errors.js';
import type { Advice, Rejection, Remedy } from '../remedies/advice.js';
import { compose, plainPlan, sparkDefaultPlan } from '../remedies/compose.js';
import { STRATEGY_IDS, type Plan, type StrategyId } from '../remedies/plan.js';
import { predict } from '../remedies/predict.js';
import { rankingScale } from '../remedies/ranking-scale.js';
import { remedyOf } from '../remedies/remedy.js';
import { STRATEGIES } from '../remedies/strategies.js';
import { splitEntries } from './columns.js';
import type { FixOptions } from './options.js';
import { requireChoice, requireWholeNumber } from './request.js';

export interface Choice {
  readonly strategies: 'auto' | 'all' | readonly StrategyId[];
  readonly salts: number | null;
}

export interface ChosenPlan {
  readonly plan: Plan;
  readonly remedy: Remedy;
}

export function resolveChoice(options: FixOptions): Choice {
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

/** Each strategy that changes something here, then the combinations that are advised. */
function everyStrategy(
  evidence: Evidence,
  advice: Advice,
): { lists: (readonly StrategyId[])[]; rejected: Rejection[] } {
  const { operation } = evidence.scaled.shuffle;
  const bare = (plan: Plan): string => JSON.stringify({ ...plan, shuffle: null, strategies: null });
  const unchanged = bare(plainPlan(evidence.scaled));
  const rejected: Rejection[] = [];
  const single = STRATEGY_IDS.filter((id) => {
    const proposal = compose([id], evidence);
    const applies =
      proposal.kind !== 'refused' &&
      STRATEGIES.some((strategy) => strategy.id === id && strategy.helps[operation]) &&
      (id === 'prune' ? advice.sparkDefault.includes(id) : bare(proposal.plan) !== unchanged);
    if (!applies) rejected.push({ strategy: id, reason: proposal.reason });
    return applies;
  });
  const combined = advice.plan.map((remedy) => remedy.strategies).filter((ids) => ids.length > 1);
  return { lists: [...single.map((id) => [id]), ...combined], rejected };
}

export function choosePlans(
  { strategies, salts }: Choice,
  evidence: Evidence,
  advice: Advice,
): { chosen: ChosenPlan[]; rejected: Rejection[] } {
  const first = advice.plan.slice(0, 1).map((remedy) => remedy.strategies);
  const { lists, rejected } =
    strategies === 'all'
      ? everyStrategy(evidence, advice)
      : { lists: strategies === 'auto' ? first : [strategies], rejected: [] };
  const { scaled } = rankingScale(evidence);
  const baselineNs = predict(sparkDefaultPlan(evidence), scaled).ns;
  const chosen = lists.map((ids) => {
    const proposal = compose(ids, evidence, salts);
    if (proposal.kind === 'refused')
      throw new InputError(`--strategy ${ids.join(',')} is refused. ${proposal.reason}`);
    const { plan, reason } = proposal;
    return { plan, remedy: remedyOf(plan, reason, predict(plan, scaled), baselineNs) };
  });
  return { chosen, rejected };
}
