// EliminateOuterJoin. A filter that no all-null row passes makes an outer join inner, and a join
// whose optional side adds neither columns nor rows that count is dropped.
import type { JoinType } from '../../contract/terms.js';
import { conjuncts, literalOf } from '../../query/build.js';
import { isDeterministic } from '../../query/determinism.js';
import type { Relation, RelationOf, TypedExpr } from '../../query/relation.js';
import { exprsOf, listParts, referencesOf, substituted, transformDown } from '../../query/walk.js';
import { notNulls } from '../facts/constraints.js';
import { isUniqueBy } from '../facts/distinct-keys.js';
import { joinKeysOf } from '../facts/equi-join.js';
import { readsOnly } from '../facts/expressions.js';
import { isNeverTrue } from './fold.js';
import type { Rule } from './rule.js';
import { ignoresDuplicates } from './simplify-aggregates.js';
import { simplified } from './simplify-expressions.js';

function rejectsNulls(test: TypedExpr): boolean {
  if (!isDeterministic(test) || listParts(test).some(({ kind }) => kind === 'subquery'))
    return false;
  const nulls = new Map(referencesOf(test).map(({ id, type }) => [id, literalOf(null, type)]));
  return isNeverTrue(simplified(substituted(test, nulls)));
}

function narrowed({ how, left, right }: RelationOf<'join'>, condition: TypedExpr): JoinType {
  const tests = [...conjuncts(condition), ...notNulls(conjuncts(condition))];
  const needs = (side: Relation): boolean =>
    tests.some((test) => readsOnly(test, side) && rejectsNulls(test));
  const keepsLeft = how !== 'right' && !needs(right);
  const keepsRight = how !== 'left' && !needs(left);
  return keepsLeft ? (keepsRight ? 'full' : 'left') : keepsRight ? 'right' : 'inner';
}

/** The kept side of the left or right join below `reader`, if it reads nothing of the other. */
function keptSide(reader: RelationOf<'project' | 'aggregate'>): Relation | null {
  const join = reader.child;
  if (join.kind !== 'join' || (join.how !== 'left' && join.how !== 'right')) return null;
  const kept = join[join.how];
  return exprsOf(reader).every((expr) => readsOnly(expr, kept) && isDeterministic(expr))
    ? kept
    : null;
}

function matchesAtMostOnce(join: RelationOf<'join'>): boolean {
  const { leftKeys, rightKeys } = joinKeysOf(join);
  if (leftKeys.length === 0) return false;
  return join.how === 'left' ? isUniqueBy(join.right, rightKeys) : isUniqueBy(join.left, leftKeys);
}

export const eliminateOuterJoins: Rule = (plan) =>
  transformDown(plan, (node) => {
    if (node.kind === 'filter' && node.child.kind === 'join') {
      const join = node.child;
      if (join.how !== 'left' && join.how !== 'right' && join.how !== 'full') return node;
      const how = narrowed(join, node.condition);
      return how === join.how ? node : { ...node, child: { ...join, how } };
    }
    if (node.kind === 'project' && node.child.kind === 'join') {
      const kept = keptSide(node);
      return kept && matchesAtMostOnce(node.child) ? { ...node, child: kept } : node;
    }
    if (node.kind !== 'aggregate' || !ignoresDuplicates(node)) return node;
    const reader = node.child.kind === 'project' ? node.child : node;
    const child = keptSide(reader);
    if (!child) return node;
    return { ...node, child: reader === node ? child : { ...reader, child } };
  });
