// Operators that only lay rows out: for a write, for a DISTRIBUTE BY or a hint, or for the user's
// own work on whole groups. Where it can be, the rewrite is one repartition over the same child.
import type { Relation, RelationOf } from '../../query/relation.js';
import { outputOf } from '../../query/walk.js';
import { dropsRepartition } from '../../remedies/plan-facts.js';
import type { Branch } from '../../remedies/plan.js';
import { branchRows, eachBranch, only } from '../branches.js';
import type { Rewriter } from '../rewriter.js';
import { DRAW_COMMENT } from '../salts.js';
import { rebalances } from './partition-count.js';
import { repartitioned, route, saltOf, shuffledByKey, unsupported, withSalt } from './route.js';

type Layout = RelationOf<'repartition' | 'write'>;

const BY_KEY = 'Adaptive execution splits the large partitions and merges the small ones.';
const ROUND_ROBIN =
  'With no columns, REBALANCE deals the rows round robin, and adaptive execution sizes the ' +
  'partitions. Each task may write to every folder.';

function rebalanced(rewriter: Rewriter<Layout>, from: Relation, { routing }: Branch): Relation {
  if (routing.step === 'round-robin')
    return rewriter.routingStep(
      'rebalanced',
      ROUND_ROBIN,
      repartitioned(from, 'rebalance', [], null),
    );
  const key = rewriter.site.key.map(({ left }) => left);
  // Before Spark 4.0 a hint takes only columns.
  const { rows, helpers } =
    routing.step === 'salted' ? withSalt(rewriter, from, routing) : { rows: from, helpers: [] };
  const by = [...key, ...helpers];
  return rewriter.routingStep('rebalanced', BY_KEY, repartitioned(rows, 'rebalance', by, null));
}

function laidOut(rewriter: Rewriter<Layout>, from: Relation, branch: Branch): Relation {
  const { plan, site } = rewriter;
  const { routing } = branch;
  const wasRebalance = site.operator.kind === 'repartition' && site.operator.method === 'rebalance';
  const staysRebalance = wasRebalance && routing.step === 'salted';
  if (rebalances(plan, branch) || staysRebalance) return rebalanced(rewriter, from, branch);
  if (routing.step !== 'salted') return route(rewriter, from, routing).rows;
  const salted = shuffledByKey(rewriter, from, [saltOf(rewriter, routing)]);
  return rewriter.routingStep('salted', DRAW_COMMENT, salted);
}

/** The user's repartition by the same keys, with the plan's count if it names one. */
function recounted({ site: { operator }, plan }: Rewriter<Layout>): Relation | null {
  const [branch, ...others] = plan.branches;
  const isPlain = others.length === 0 && branch!.routing.step === 'hash';
  if (operator.kind !== 'repartition' || !plan.shuffle.context || !isPlain) return null;
  if (plan.adaptive && operator.method !== 'rebalance') return null;
  const count = operator.count === null ? null : plan.partitions;
  return count === operator.count ? operator : { ...operator, count };
}

/** Work on whole groups keeps a `placement` column, by which the user must group too. */
export function rewriteLayout(rewriter: Rewriter<Layout>): Relation {
  const { plan, site } = rewriter;
  const { child } = site.operator;
  if (plan.files) return dropsRepartition(plan) ? child : site.operator;
  const holdsGroups = plan.shuffle.operation === 'apply';
  return (
    recounted(rewriter) ??
    eachBranch(rewriter, (branch, at) => {
      const { step } = branch.routing;
      if (holdsGroups && (step === 'salted' || step === 'round-robin'))
        throw unsupported(rewriter, branch.routing);
      const rows = laidOut(rewriter, branchRows(rewriter, 'left', child, at), branch);
      const bare = holdsGroups ? rows : only(rows, outputOf(child));
      return [bare === rows ? rows : rewriter.step('laid_out', '', bare)];
    })
  );
}
