// What Catalyst takes out of an aggregate: each removal changes its shuffle's key, or removes it.
import { literalOf, named, passed, projected } from '../../query/build.js';
import { isDeterministic } from '../../query/determinism.js';
import type { AggregateCall, Relation, RelationOf } from '../../query/relation.js';
import { INT } from '../../query/sql-type.js';
import { exprsOf, mapExprs, substituted, transformUp } from '../../query/walk.js';
import { isUniqueBy } from '../facts/distinct-keys.js';
import { aliasesOf, isFoldable, readsAny } from '../facts/expressions.js';
import { maxRows } from '../facts/max-rows.js';
import { sameExpr } from '../facts/same.js';
import type { Rule } from './rule.js';

type Aggregate = RelationOf<'aggregate'>;

const IGNORING_DUPLICATES = new Set([
  ...['min', 'max', 'bit_and', 'bit_or', 'bool_and', 'bool_or'],
  ...['collect_set', 'first', 'last', 'any_value'],
]);

export function ignoresDuplicates({ aggregates }: Aggregate): boolean {
  return aggregates.every(({ fn, isDistinct }) => isDistinct || IGNORING_DUPLICATES.has(fn));
}

/** EliminateDistinct. */
export const dropNeedlessDistinct: Rule = (plan) =>
  transformUp(plan, (node) => {
    if (node.kind !== 'aggregate') return node;
    const plain = (call: AggregateCall): AggregateCall =>
      call.isDistinct && (IGNORING_DUPLICATES.has(call.fn) || isUniqueBy(node.child, call.args))
        ? { ...call, isDistinct: undefined }
        : call;
    return { ...node, aggregates: node.aggregates.map(plain) };
  });

/** RemoveLiteralFromGroupExpressions and RemoveRepetitionFromGroupExpressions. */
export const dropNeedlessKeys: Rule = (plan) =>
  transformUp(plan, (node) => {
    if (node.kind !== 'aggregate') return node;
    const twins = node.keys.map((key) =>
      node.keys.find(({ value }) => sameExpr(value, key.value))!,
    );
    const keys = node.keys.filter((key, at) => twins[at] === key && !isFoldable(key.value));
    if (keys.length === node.keys.length) return node;
    const columns = node.keys.map(({ as, value }, at) => ({
      as,
      value: isFoldable(value) ? value : twins[at]!.as,
    }));
    // With no key at all, no rows in would give one row out.
    const kept = keys.length > 0 ? keys : [named('0', literalOf(0, INT))];
    return projected({ ...node, keys: kept }, [
      ...columns,
      ...node.aggregates.map(({ as }) => passed(as)),
    ]);
  });

/** An aggregate that cares nothing for duplicates needs none below it that only removes them. */
function withoutLower(upper: Aggregate): Relation {
  const between = upper.child.kind === 'project' ? upper.child : null;
  const lower = between?.child ?? upper.child;
  if (lower.kind !== 'aggregate' || lower.keys.length === 0 || !ignoresDuplicates(upper))
    return upper;
  const direct = mapExprs(upper, (expr) => substituted(expr, aliasesOf(between?.columns ?? [])));
  const results = lower.aggregates.map(({ as }) => as);
  const isRedundant =
    exprsOf(direct).every((expr) => !readsAny(expr, results) && isDeterministic(expr)) &&
    lower.keys.every(({ value }) => isDeterministic(value));
  return isRedundant
    ? { ...(direct as Aggregate), child: projected(lower.child, lower.keys) }
    : upper;
}

/** RemoveRedundantAggregates and OptimizeOneRowPlan. */
export const removeRedundantAggregates: Rule = (plan) =>
  transformUp(plan, (node) => {
    if (node.kind !== 'aggregate') return node;
    const merged = withoutLower(node);
    const { keys, aggregates, child } = node;
    if (merged !== node || aggregates.length > 0 || keys.length === 0) return merged;
    const values = keys.map(({ value }) => value);
    return maxRows(child) <= 1 || isUniqueBy(child, values) ? projected(child, keys) : node;
  });
