// Catalyst's optimizer, as far as it changes which rows reach which shuffle. The order of the
// rules is Optimizer.scala's, and matters: it decides the order of joins and of their keys.
import type { Relation } from '../query/relation.js';
import { arrangeWindows } from './optimizer/arrange-windows.js';
import { attachHints } from './optimizer/attach-hints.js';
import { collapseProjects } from './optimizer/collapse-projects.js';
import { combineUnions, pushProjectsThroughUnions } from './optimizer/combine-unions.js';
import { eliminateOuterJoins } from './optimizer/eliminate-outer-joins.js';
import { eliminateSorts } from './optimizer/eliminate-sorts.js';
import { findNullSafeKeys } from './optimizer/find-null-safe-keys.js';
import { inferExplodeFilters } from './optimizer/infer-explode-filters.js';
import { dropKnownTests, inferFilters } from './optimizer/infer-filters.js';
import { limitWindows } from './optimizer/limit-windows.js';
import { lowerWindowAliases, raiseWindowAliases } from './optimizer/place-window-aliases.js';
import { propagateConstants } from './optimizer/propagate-constants.js';
import { pruneColumns } from './optimizer/prune-columns.js';
import { pruneMembers } from './optimizer/prune-members.js';
import { pushDownFilters } from './optimizer/push-down-filters.js';
import { pushDownLimits } from './optimizer/push-down-limits.js';
import { pushDownSemiJoins } from './optimizer/push-down-semi-joins.js';
import { pushPartsOfConditions } from './optimizer/push-parts-of-conditions.js';
import { removeEmptyBranches } from './optimizer/remove-empty-branches.js';
import { reorderJoins } from './optimizer/reorder-joins.js';
import { replaceSetOperations } from './optimizer/replace-set-operations.js';
import type { Planning, Rule } from './optimizer/rule.js';
import {
  dropNeedlessDistinct,
  dropNeedlessKeys,
  removeRedundantAggregates,
} from './optimizer/simplify-aggregates.js';
import { simplifyExpressions } from './optimizer/simplify-expressions.js';
import { askExistsOnce, joinPredicateSubqueries } from './subqueries/predicate-subqueries.js';
import { finishSubqueries } from './subqueries/remaining-subqueries.js';
import { joinLateralSubqueries } from './subqueries/lateral-subqueries.js';
import { joinScalarSubqueries } from './subqueries/scalar-subqueries.js';

/** spark.sql.optimizer.maxIterations. */
const MOST_ROUNDS = 100;

const inTurn =
  (...rules: Rule[]): Rule =>
  (plan, planning) =>
    rules.reduce((current, rule) => rule(current, planning), plan);

const untilSettled =
  (rule: Rule): Rule =>
  (start, planning) => {
    let plan = start;
    for (let round = 0; round < MOST_ROUNDS; round++) {
      const next = rule(plan, planning);
      if (planning.numberOf(next) === planning.numberOf(plan)) return next;
      plan = next;
    }
    return plan;
  };

const optimizeOperators = untilSettled(
  inTurn(
    pushProjectsThroughUnions,
    reorderJoins,
    eliminateOuterJoins,
    pushDownFilters,
    pushDownSemiJoins,
    findNullSafeKeys,
    pruneColumns,
    collapseProjects,
    arrangeWindows,
    raiseWindowAliases,
    combineUnions,
    propagateConstants,
    simplifyExpressions,
    removeEmptyBranches,
    joinScalarSubqueries,
    removeRedundantAggregates,
  ),
);

/** What every plan passes through, a subquery's too. */
export const optimizePlan: Rule = inTurn(
  attachHints,
  lowerWindowAliases,

  askExistsOnce,
  joinLateralSubqueries,
  dropNeedlessDistinct,
  collapseProjects,
  combineUnions,
  replaceSetOperations,
  dropNeedlessKeys,
  optimizeOperators,
  inferExplodeFilters,
  inferFilters,
  optimizeOperators,
  pushPartsOfConditions,
  untilSettled(pushDownFilters),
  dropKnownTests,
  eliminateSorts,
  joinPredicateSubqueries,
  untilSettled(inTurn(pushDownFilters, pruneColumns, collapseProjects)),
);

/** What is done once, to a plan that runs by itself. */
export function finishPlan(plan: Relation, planning: Planning): Relation {
  const finish = (each: Relation): Relation => finishPlan(optimizePlan(each, planning), planning);
  const rules = inTurn(
    pruneMembers,
    pushDownFilters,
    pruneColumns,
    collapseProjects,
    limitWindows,
    pushDownLimits,
  );
  return finishSubqueries(rules(plan, planning), { ...planning, optimize: finish });
}
