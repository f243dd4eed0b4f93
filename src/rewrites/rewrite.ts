// A Plan as a rewrite of the operator that takes the shuffle's rows.
import type { Relation } from '../query/relation.js';
import type { Plan } from '../remedies/plan.js';
import { rewriteAggregate } from './aggregate/rewrite-aggregate.js';
import { withPreparedInputs } from './inputs.js';
import { rewriteJoin } from './join/rewrite-join.js';
import { rewriteLayout } from './layout/rewrite-layout.js';
import { Rewriter, type Rewrite, type Target } from './rewriter.js';
import type { Site } from './site.js';
import { rewriteWindow } from './window/rewrite-window.js';

function rewriteOperator(rewriter: Rewriter): Relation {
  const { operator } = rewriter.site;
  switch (operator.kind) {
    case 'join':
      return rewriteJoin(rewriter.of(operator));
    case 'aggregate':
      return rewriteAggregate(rewriter.of(operator));
    case 'window':
      return rewriteWindow(rewriter.of(operator));
    case 'repartition':
    case 'write':
      return rewriteLayout(rewriter.of(operator));
  }
}

/** Throws Refusal. A plan that only changes settings gives back the operator itself. */
export function rewriteSite(site: Site, plan: Plan, target: Target): Rewrite {
  const rewriter = new Rewriter(site, plan, target);
  return rewriter.finished(rewriteOperator(withPreparedInputs(rewriter)));
}
