// The order in which plans are run, on the local engine and on Spark.
import type { Plan } from '../remedies/plan.js';

export const planLabel = ({ strategies }: Plan): string => strategies.join(',') || 'plain';

/**
 * Run 0 is the warm-up. The order alternates, so that a machine that speeds up or slows down
 * favours no plan: plans a and b take the turns a b, b a, a b.
 */
export function* takeTurns(
  plans: readonly Plan[],
  runs: number,
): Generator<{ run: number; index: number; label: string }> {
  const turns = plans.map((plan, index) => ({ index, label: planLabel(plan) }));
  for (let run = 0; run <= runs; run++, turns.reverse()) {
    for (const turn of turns) yield { run, ...turn };
  }
}
