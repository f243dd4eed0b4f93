// EliminateSorts and CollapseRepartition: an order or a spread that the next step undoes is not made.
import { isDeterministic } from '../../query/determinism.js';
import type { Relation } from '../../query/relation.js';
import { exprsOf, mapChildren, transformUp } from '../../query/walk.js';
import { isFoldable } from '../facts/expressions.js';
import { maxRows } from '../facts/max-rows.js';
import type { Rule } from './rule.js';

function unsorted(node: Relation): Relation {
  if (node.kind === 'sort') return unsorted(node.child);
  const keepsOrder =
    node.kind === 'project' || node.kind === 'filter' || node.kind === 'repartition';
  return keepsOrder && exprsOf(node).every(isDeterministic) ? mapChildren(node, unsorted) : node;
}

function ignoresOrder(node: Relation): boolean {
  if (node.kind !== 'aggregate')
    return node.kind === 'join' || (node.kind === 'sort' && node.isGlobal);
  return node.aggregates.every(({ fn, args }) => {
    const isExact = args.every(({ type }) => type.kind !== 'float' && type.kind !== 'double');
    return ['min', 'max', 'count'].includes(fn) || (['sum', 'avg'].includes(fn) && isExact);
  });
}

export const eliminateSorts: Rule = (plan) =>
  transformUp(plan, (node) => {
    if (node.kind === 'sort') {
      const isNeedless =
        node.order.every(({ value }) => isFoldable(value)) || maxRows(node.child) <= 1;
      if (isNeedless) return node.child;
    }
    // A table's format adds its shuffle after these rules have run.
    if (node.kind === 'repartition' && node.method !== 'coalesce' && !node.writer) {
      const { child } = node;
      const isUndone = child.kind === 'repartition' || (child.kind === 'sort' && child.isGlobal);
      return isUndone ? { ...node, child: child.child } : node;
    }
    return ignoresOrder(node) ? mapChildren(node, unsorted) : node;
  });
