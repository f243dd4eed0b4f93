// The remedies to try on a shuffle, in order: a setting, then a hint, then a rewrite.
import type { Rejection, StrategyId } from '../../../../contract/terms.js';
import { isTooSmallToAdvise } from '../../../../diagnose/query-shapes.js';
import { compose, propose } from '../../../../remedies/compose.js';
import { dropsRepartition } from '../../../../remedies/plan-facts.js';
import type { Plan } from '../../../../remedies/plan.js';
import type { Choice, PricedPlan, Ranking } from '../../../../remedies/ranking.js';
import { IDENTICAL_ROWS } from '../../../../remedies/salting.js';
import { isRebalance } from '../../../../spark/shuffle.js';

/** Advice judges a shuffle alone. A fix can also fix the next one, or draw a salt from a column that the query does not read. */
const BEYOND_ADVICE: readonly StrategyId[] = [
  'broadcast',
  'nulls',
  'dedupe',
  'bin',
  'salt',
  'isolate',
];
/** These give sizes, which would be wrong for today's data if they were made for a later scale. */
const SIZED: readonly StrategyId[] = ['repartition', 'aqe'];
/** A smaller change leads while it is predicted to take at most this many times the best time. */
const NEAR_ENOUGH = 2;

/** Whether the plan leaves the query's own text alone. */
export function isOnlySettings(plan: Plan, written: number): boolean {
  if (plan.files) return !dropsRepartition(plan);
  const { branches, dedupes, spreadScans, spreadNulls, adaptive, shuffle, partitions } = plan;
  const isPlain = branches.length === 1 && branches[0]!.routing.step === 'hash';
  const editsWrite =
    shuffle.operation === 'write' &&
    ((adaptive !== null && !isRebalance(shuffle)) ||
      (Boolean(shuffle.context?.hasOwnCount) && partitions !== written));
  return (
    isPlain &&
    dedupes.length + spreadScans.length === 0 &&
    spreadNulls?.by !== 'test' &&
    !editsWrite
  );
}

function changeSize(plan: Plan, written: number): number {
  if (isOnlySettings(plan, written)) return 0;
  const { routing } = plan.branches[0]!;
  if (plan.branches.length > 1 || plan.spreadScans.length > 0) return 3;
  return routing.step === 'broadcast' || plan.shuffle.operation === 'write' ? 1 : 2;
}

function unadvised(ranking: Ranking, salts: number | null): PricedPlan[] {
  const { planned } = ranking;
  if (isTooSmallToAdvise(planned.scaled)) return [];
  return BEYOND_ADVICE.filter((id) => {
    const { kind, reason } = propose([id], planned, salts);
    return kind === 'proposed' || (kind === 'useless' && reason === IDENTICAL_ROWS);
  }).flatMap((id) => ranking.choose({ strategies: [id], salts }).remedies);
}

export function candidatesFor(
  ranking: Ranking,
  { strategies, salts }: Choice,
): { remedies: PricedPlan[]; rejected: Rejection[] } {
  const { planned, diagnosis } = ranking;
  if (typeof strategies !== 'string') {
    const { kind, reason } = compose(strategies, planned, salts);
    return kind === 'refused'
      ? { remedies: [], rejected: [{ strategy: strategies[0]!, reason }] }
      : { remedies: [...ranking.choose({ strategies, salts }).remedies], rejected: [] };
  }
  const advised = ranking
    .rank()
    .remedies.filter(({ plan }) => !ranking.isSparkDefault(plan))
    .map(({ plan }) =>
      plan.strategies.filter((id, at) => at === 0 || planned === diagnosis || !SIZED.includes(id)),
    )
    .flatMap((ids) => ranking.choose({ strategies: ids, salts }).remedies);
  // On data that was said to be this small, every rewrite is predicted to lose to its fixed costs.
  const mayLose = planned.impact === 'none' && planned === diagnosis;
  const others = unadvised(ranking, salts).filter(({ speedup }) => speedup >= 1 || mayLose);
  const signature = ({ plan }: PricedPlan): string => plan.strategies.toSorted().join();
  const all = [...advised, ...others].filter(
    (remedy, at, list) => list.findIndex((one) => signature(one) === signature(remedy)) === at,
  );
  const best = Math.min(...all.map(({ ns }) => ns));
  const rank = ({ plan, ns }: PricedPlan): number =>
    ns <= NEAR_ENOUGH * best ? changeSize(plan, planned.scaled.cluster.partitions) : 4;
  return { remedies: all.toSorted((a, b) => rank(a) - rank(b)), rejected: [] };
}
