// Joins. Whatever the routing, the user's condition stays whole and only gains tests.
import { SIDE_LABELS } from '../../contract/terms.js';
import { allOf, conjuncts, isCall, passed, predicate, projected } from '../../query/build.js';
import type { Relation, RelationOf } from '../../query/relation.js';
import { outputOf } from '../../query/walk.js';
import { copiedSides, sidesLosingUnmatched } from '../../remedies/plan-facts.js';
import type { Branch, Routing } from '../../remedies/plan.js';
import { isFilterJoin, keepsUnmatched } from '../../spark/join-rules.js';
import { SIDE_NAMES, type SideName } from '../../spark/shuffle.js';
import { branchRows, eachBranch, padded } from '../branches.js';
import { SideKey } from '../hot-keys.js';
import { unsupported } from '../layout/route.js';
import { Refusal, type Rewriter } from '../rewriter.js';
import { binnedJoin } from './binned-join.js';
import { saltedJoin } from './salted-join.js';
import { unmatchedRows, withoutUnmatched } from './unmatched.js';

type Join = RelationOf<'join'>;

const AQE_COMMENT =
  'Adaptive execution splits the large partitions. Do not repartition the sides first.';

/** NOT IN joins on `a = b OR (a = b) IS NULL`, so that a null meets the rows of every key. */
function expectKeysApart({ how, condition }: Join): void {
  if (!isFilterJoin(how) || conjuncts(condition).some((test) => isCall(test, '=', '<=>'))) return;
  throw new Refusal(
    'Here a row can match rows of any key, as a null does in NOT IN, so keys cannot be handled apart. If nulls do not matter, write NOT EXISTS.',
  );
}

/** Rows with a null key that the join keeps, as rows of its result. */
function bypassed(rewriter: Rewriter<Join>, at: number): Relation[] {
  const { operator } = rewriter.site;
  if (operator.exists)
    throw new Refusal('The subquery stands within a larger condition, so no row can skip it.');
  return SIDE_NAMES.filter((side) => keepsUnmatched(operator.how, side)).map((side) =>
    rewriter.routingStep(
      `${SIDE_LABELS[side]}_alone`,
      'A null key matches nothing, so these rows need no shuffle.',
      padded(branchRows(rewriter, side, operator[side], at), outputOf(operator)),
    ),
  );
}

/** The equality implies these tests, but Spark infers them only for a plain column. */
function withoutNullKeys(rewriter: Rewriter<Join>, join: Join): Join {
  const tests = (rewriter.plan.spreadNulls?.dropped ?? [])
    .flatMap((side) => new SideKey(rewriter, side).strict)
    .map((part) => predicate('isnotnull', part));
  return tests.length > 0 ? { ...join, condition: allOf([join.condition!, ...tests]) } : join;
}

function routedJoin(
  rewriter: Rewriter<Join>,
  given: Join,
  { rows, routing }: Branch,
): [comment: string, Join] {
  const join = rows.kind === 'rest' ? withoutNullKeys(rewriter, given) : given;
  const { spreadNulls, adaptive } = rewriter.plan;
  const nullSides = rows.kind === 'rest' && spreadNulls?.by === 'test' ? spreadNulls.sides : [];
  switch (routing.step) {
    case 'hash':
      if (nullSides.length === 0) return [adaptive ? AQE_COMMENT : '', join];
      return saltedJoin(rewriter, join, [], nullSides);
    case 'broadcast':
      return [
        'The small side goes to every task, so the large one is not shuffled.',
        { ...join, hints: { [routing.side]: 'broadcast' } },
      ];
    case 'salted':
      return saltedJoin(rewriter, join, routing.keys, nullSides);
    case 'binned':
      return [
        'With a bin of the range in the key, only rows that are near each other are compared.',
        binnedJoin(rewriter, join, routing),
      ];
    default:
      throw unsupported(rewriter, routing);
  }
}

function expectCopiable({ how }: Join, routing: Routing): void {
  if (isFilterJoin(how) && copiedSides(routing).includes('left'))
    throw new Refusal(`A ${how} join cannot copy its left side. Choose another --strategy.`);
}

function joinBranch(rewriter: Rewriter<Join>, branch: Branch, at: number): Relation[] {
  const { operator } = rewriter.site;
  const { rows, routing } = branch;
  if (routing.step === 'bypass' && rows.kind === 'null-keys') return bypassed(rewriter, at);
  expectCopiable(operator, routing);
  const take = (side: SideName): Relation => branchRows(rewriter, side, operator[side], at);
  const plain = at === 0 && rows.kind === 'rest';
  const join = plain ? operator : { ...operator, left: take('left'), right: take('right') };
  // A hint alone cannot change a result: Spark ignores one that the join's type does not allow.
  const isHint = plain && routing.step === 'broadcast';
  const dropped = isHint ? [] : sidesLosingUnmatched(operator.how, routing);
  const [comment, routed] = routedJoin(rewriter, withoutUnmatched(join, dropped), branch);
  const { dedupes, spreadScans } = rewriter.plan;
  const isUntouched = routed === operator && dedupes.length + spreadScans.length === 0;
  const joined = isUntouched ? operator : projected(routed, outputOf(operator).map(passed));
  return [
    rewriter.routingStep('joined', comment, joined),
    ...dropped.map((side) =>
      unmatchedRows(rewriter, { join, routed, joined, side, isFewKeys: rows.kind === 'keys' }),
    ),
  ];
}

export function rewriteJoin(rewriter: Rewriter<Join>): Relation {
  const { branches, spreadNulls } = rewriter.plan;
  const dividesKeys =
    branches.length > 1 || branches[0]!.routing.step === 'salted' || spreadNulls?.by === 'test';
  if (dividesKeys) expectKeysApart(rewriter.site.operator);
  return eachBranch(rewriter, (branch, at) => joinBranch(rewriter, branch, at));
}
