// The remedy for an uneven scan: a round-robin shuffle right after the read.
import { SIDE_LABELS } from '../../contract/terms.js';
import { filtered, predicate } from '../../query/build.js';
import type { Relation, TypedExpr } from '../../query/relation.js';
import { filtersLate } from '../../remedies/plan-facts.js';
import { getSide, type SideName } from '../../spark/shuffle.js';
import { SideKey } from '../hot-keys.js';
import { Refusal, type Rewriter } from '../rewriter.js';
import { FENCE } from './barrier.js';
import { isShuffledBySpark } from './partition-count.js';
import { roundRobin } from './route.js';

/** Spark would drop these rows at the scan, but infers no filter through a fence. */
function nullKeyTests(rewriter: Rewriter, side: SideName): TypedExpr[] {
  const { plan } = rewriter;
  if (!getSide(plan.shuffle, side).dropsNullKeys || filtersLate(plan)) return [];
  return new SideKey(rewriter, side).strict.map((part) => predicate('isnotnull', part));
}

export function spreadScan(rewriter: Rewriter, side: SideName, from: Relation): Relation {
  const { plan } = rewriter;
  // Spark drops a repartition that lies under another (CollapseRepartition), and pushes each
  // branch's filter below it, which would repeat the slow scan. Neither passes a fence.
  const [first, ...others] = plan.branches;
  const isSafe = first!.routing.step === 'broadcast' || isShuffledBySpark(plan, first!);
  const needsFence = others.length > 0 || !isSafe;
  if (needsFence && plan.shuffle.context)
    throw new Refusal(
      "Spark would drop or repeat a repartition here, as another follows it. Even out the table's files instead.",
    );
  const label = SIDE_LABELS[side];
  const dealt = rewriter.routingStep(
    `${label}_dealt`,
    'A few tasks read most of the rows, so deal them out evenly first.',
    roundRobin(rewriter, needsFence ? filtered(from, nullKeyTests(rewriter, side)) : from),
  );
  if (!needsFence) return dealt;
  return rewriter.routingStep(
    `${label}_spread`,
    'Always true: it keeps Spark from dropping or repeating that repartition.',
    filtered(dealt, [FENCE]),
  );
}
