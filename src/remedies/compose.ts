// Plans from strategies: none, Spark's own, or those that are named.
import { broadcastOption } from '../diagnose/broadcast-sizes.js';
import type { ScaledProfile } from '../diagnose/scaled-profile.js';
import type { Evidence } from '../diagnose/rule.js';
import type { Advice } from './advice.js';
import type { Plan, StrategyId } from './plan.js';
import { STRATEGIES } from './strategies.js';
import { withAdaptive } from './strategies/aqe.js';
import { hasPruning } from './strategies/prune.js';
import { refused, withRouting, type Proposal } from './strategy.js';

/** Each of these decides how the remaining rows travel, so no two combine. */
const ROUTERS: readonly StrategyId[] = ['salt', 'broadcast', 'range', 'partitioner'];

/** The plain shuffle, with its filter and projection pushed down. */
export function plainPlan({ shuffle, cluster }: ScaledProfile): Plan {
  return {
    shuffle,
    strategies: [],
    branches: [{ rows: { kind: 'rest' }, routing: { step: 'hash' } }],
    partitions: cluster.partitions,
    pushdown: true,
    combine: shuffle.operation === 'aggregate',
    adaptive: null,
    settings: [],
  };
}

/** What `fix` calls "before": nothing done by Spark or by us. */
export function beforePlan(scaled: ScaledProfile): Plan {
  return { ...plainPlan(scaled), pushdown: !hasPruning(scaled.shuffle) };
}

/** What Spark does unasked at this scale. */
export function sparkDefaultPlan({
  scaled,
  aqe,
}: Evidence): Plan & { strategies: Advice['sparkDefault'] } {
  const plain = plainPlan(scaled);
  const pruned = hasPruning(scaled.shuffle) ? (['prune'] as const) : [];
  const option = broadcastOption(scaled);
  if (option?.isAutomatic) {
    return {
      ...withRouting(plain, { step: 'broadcast', side: option.side }),
      strategies: ['broadcast', ...pruned],
    };
  }
  if (aqe.answer === 'yes')
    return { ...withAdaptive(plain, scaled, {}), strategies: ['aqe', ...pruned] };
  return { ...plain, strategies: pruned };
}

/** `salts` fixes the pieces of every spread key; null sizes each from its rows. */
export function compose(
  ids: readonly StrategyId[],
  evidence: Evidence,
  salts: number | null = null,
): Proposal {
  const routers = ids.filter((id) => ROUTERS.includes(id));
  if (routers.length > 1)
    return refused(`${routers.join(' and ')} each decide where the same rows go; choose one.`);
  let plan: Plan = { ...plainPlan(evidence.scaled), strategies: ids };
  const proposals = new Map<StrategyId, Proposal>();
  for (const strategy of STRATEGIES.filter(({ id }) => ids.includes(id))) {
    const proposal = strategy.apply(plan, evidence, salts);
    if (proposal.kind === 'refused') return proposal;
    proposals.set(strategy.id, proposal);
    plan = proposal.plan;
  }
  const inOrder = ids.map((id) => proposals.get(id)!);
  if (inOrder.length === 1) return inOrder[0]!;
  const kind = inOrder.every((proposal) => proposal.kind === 'proposed') ? 'proposed' : 'useless';
  return { kind, plan, reason: inOrder.map((proposal) => proposal.reason).join(' ') };
}
