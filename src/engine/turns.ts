// The order in which plans are run, on the local engine and on Spark.
import type { Plan } from '../remedies/plan.js';

export const planLabel = ({ strategies }: Plan): string => strategies.join(',') || 'plain';

interface Turn {
  readonly run: number;
  readonly index: number;
  readonly label: string;
}

/**
 * Run 0 is the warm-up. The order alternates, so that a machine that speeds up or slows down
 * favours no plan: plans a and b take the turns a b, b a, a b.
 */
export function* turnsOf(labels: readonly string[], runs: number): Generator<Turn> {
  const turns = labels.map((label, index) => ({ index, label }));
  for (let run = 0; run <= runs; run++, turns.reverse()) {
    for (const turn of turns) yield { run, ...turn };
  }
}

export function takeTurns(plans: readonly Plan[], runs: number): Generator<Turn> {
  return turnsOf(plans.map(planLabel), runs);
}
