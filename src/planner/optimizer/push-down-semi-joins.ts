// PushDownLeftSemiAntiJoin and PushLeftSemiLeftAntiThroughJoin. Such a join only filters its left
// side, so it moves down as a filter does. Those made of subqueries come too late for this.
import { allOf, conjuncts } from '../../query/build.js';
import type { Relation, RelationOf } from '../../query/relation.js';
import { outputOf, substituted, transformDown } from '../../query/walk.js';
import { hasCorrelation, pairedWith, readsOnly } from '../facts/expressions.js';
import { chooseJoin } from '../physical/choose-join.js';
import { belowUnary } from './push-down-filters.js';
import type { Planning, Rule } from './rule.js';

type Join = RelationOf<'join'>;

function throughJoin(semi: Join, lower: Join): Relation {
  const tests = conjuncts(semi.condition);
  const fits = (side: Relation): boolean[] =>
    tests.map((test) => readsOnly(test, side, semi.right));
  const isOfLeft = fits(lower.left);
  if (isOfLeft.every(Boolean) && (lower.how === 'inner' || lower.how === 'left'))
    return { ...lower, left: { ...semi, left: lower.left } };
  const isOfRight = !isOfLeft.includes(true) && fits(lower.right).every(Boolean);
  if (isOfRight && (lower.how === 'inner' || lower.how === 'right'))
    return { ...lower, right: { ...semi, left: lower.right } };
  return semi;
}

function mayPass(semi: Join, node: Relation, planning: Planning): boolean {
  if (node.kind === 'project') {
    // In Spark an aggregate and its projection are one.
    if (node.child.kind === 'aggregate') return mayPass(semi, node.child, planning);
    return node.columns.every(({ value }) =>
      semi.condition
        ? value.kind === 'attribute' || value.kind === 'literal'
        : !hasCorrelation(value),
    );
  }
  if (node.kind === 'aggregate')
    return node.keys.length > 0 && chooseJoin(semi, planning).method === 'broadcast';
  return ['window', 'generate', 'repartition', 'sort'].includes(node.kind);
}

function pushed(semi: Join, planning: Planning): Relation {
  const { left, condition } = semi;
  if (left.kind === 'join') return throughJoin(semi, left);
  if (left.kind === 'union') {
    const children = left.children.map((branch) => ({
      ...semi,
      left: branch,
      condition: condition && substituted(condition, pairedWith(left.output, outputOf(branch))),
    }));
    return { ...left, children };
  }
  if (!('child' in left) || !mayPass(semi, left, planning)) return semi;
  const tests = conjuncts(condition);
  const below = tests.flatMap((test) => belowUnary(test, left) ?? []);
  if (below.length < tests.length) return semi;
  return { ...left, child: { ...semi, left: left.child, condition: condition && allOf(below) } };
}

export const pushDownSemiJoins: Rule = (plan, planning) =>
  transformDown(plan, (node) => {
    const isFilter = node.kind === 'join' && (node.how === 'semi' || node.how === 'anti');
    return isFilter && !node.exists ? pushed(node, planning) : node;
  });
