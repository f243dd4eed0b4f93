// The plan that some strategies make together.
import type { StrategyId } from '../contract/terms.js';
import type { Diagnosis } from '../diagnose/diagnosis.js';
import { plainPlan } from './default-plans.js';
import type { Plan } from './plan.js';
import { futilityInQuery, refusalInQuery } from './query-limits.js';
import { getStrategy, STRATEGIES } from './strategies.js';
import { refused, useless, type Proposal } from './strategy.js';

/** What the strategies make of the shuffle alone, whatever comes after it. */
export function propose(
  ids: readonly StrategyId[],
  diagnosis: Diagnosis,
  salts: number | null = null,
): Proposal {
  const routers = ids.filter((id) => getStrategy(id).routesRest);
  if (routers.length > 1)
    return refused(`${routers.join(' and ')} each decide where the same rows go; choose one.`);
  const [refusal] = ids.flatMap((id) => refusalInQuery(id, diagnosis.scaled) ?? []);
  if (refusal) return refused(refusal);
  let plan: Plan = { ...plainPlan(diagnosis.scaled), strategies: ids };
  const proposals = new Map<StrategyId, Proposal>();
  for (const strategy of STRATEGIES.filter(({ id }) => ids.includes(id))) {
    const proposal = strategy.apply(plan, diagnosis, salts);
    if (proposal.kind === 'refused') return proposal;
    proposals.set(strategy.id, proposal);
    plan = proposal.plan;
  }
  const inOrder = ids.map((id) => proposals.get(id)!);
  if (inOrder.length === 1) return inOrder[0]!;
  const kind = inOrder.every((proposal) => proposal.kind === 'proposed') ? 'proposed' : 'useless';
  return { kind, plan, reason: inOrder.map((proposal) => proposal.reason).join(' ') };
}

/** `salts` fixes the pieces of every spread key; null sizes each from its rows. */
export function compose(
  ids: readonly StrategyId[],
  diagnosis: Diagnosis,
  salts: number | null = null,
): Proposal {
  const proposal = propose(ids, diagnosis, salts);
  const [futility] = ids.flatMap((id) => futilityInQuery(id, diagnosis.scaled) ?? []);
  return proposal.kind === 'refused' || !futility ? proposal : useless(futility, proposal.plan);
}
