// The plans that remedies are compared with.
import type { StrategyId } from '../contract/terms.js';
import { broadcastOption } from '../diagnose/broadcast-sizes.js';
import type { Diagnosis } from '../diagnose/diagnosis.js';
import type { ScaledProfile } from '../diagnose/scaled-profile.js';
import { hasPruning } from './plan-facts.js';
import type { Plan } from './plan.js';
import { withAdaptive } from './strategies/aqe.js';
import { withRouting } from './strategy.js';

/** What Spark can do by itself. */
export type SparkRemedy = Extract<StrategyId, 'broadcast' | 'aqe' | 'prune'>;

/** The plain shuffle, with its filter and projection pushed down. */
export function plainPlan({ shuffle, cluster }: ScaledProfile): Plan {
  return {
    shuffle,
    strategies: [],
    branches: [{ rows: { kind: 'rest' }, routing: { step: 'hash' } }],
    partitions: cluster.partitions,
    pushdown: true,
    combine: shuffle.operation === 'aggregate',
    spreadScans: [],
    dedupes: [],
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
}: Pick<Diagnosis, 'scaled' | 'aqe'>): Plan & { strategies: readonly SparkRemedy[] } {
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
