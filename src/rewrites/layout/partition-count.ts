// Whether the code states a partition count, and where. A plan that keeps the session's count
// states none, since production's may not be the one that was described.
import { filtersLate } from '../../remedies/plan-facts.js';
import type { Branch, Plan } from '../../remedies/plan.js';
import type { Cluster } from '../../spark/cluster.js';
import { isAggregation } from '../../spark/shuffle.js';

/** The count for a `repartition` by columns; null leaves it to the session. */
export function changedCount({ partitions }: Plan, cluster: Cluster): number | null {
  return partitions === cluster.partitions ? null : partitions;
}

/** Whether the branch's first shuffle is one that Spark adds by itself, and no call of ours. */
export function isShuffledBySpark(plan: Plan, { routing: { step } }: Branch): boolean {
  if (filtersLate(plan)) return false;
  if (step !== 'hash' && step !== 'salted' && step !== 'sliced') return false;
  const { operation } = plan.shuffle;
  return operation === 'join' || operation === 'window' || plan.combine;
}

/** Whether a write's branch ends in a REBALANCE hint. */
export function rebalances({ shuffle, adaptive }: Plan, { routing: { step } }: Branch): boolean {
  const hasHint = step === 'hash' || step === 'salted' || step === 'round-robin';
  return shuffle.operation === 'write' && adaptive !== null && hasHint;
}

/** Whether some shuffle takes its count from the session. */
export function usesSessionCount(plan: Plan): boolean {
  const merges = ({ routing }: Branch): boolean =>
    routing.step === 'salted' && isAggregation(plan.shuffle);
  return plan.branches.some(
    (branch) => isShuffledBySpark(plan, branch) || rebalances(plan, branch) || merges(branch),
  );
}
