// LimitPushDown: under `LIMIT 10`, each task of an outer join's kept side sends only ten rows.
import type { Relation } from '../../query/relation.js';
import type { Span } from '../../query/span.js';
import { transformDown } from '../../query/walk.js';
import { maxRows } from '../facts/max-rows.js';
import type { Rule } from './rule.js';

function eachTaskLimited(child: Relation, count: number, span?: Span): Relation {
  if (maxRows(child) <= count) return child;
  return {
    kind: 'group limit',
    child: limitedBelow(child, count, span),
    partitionBy: [],
    orderBy: [],
    rank: 'row_number',
    count,
    span,
  };
}

function limitedBelow(node: Relation, count: number, span?: Span): Relation {
  if (node.kind === 'project') return { ...node, child: limitedBelow(node.child, count, span) };
  if (node.kind === 'union')
    return { ...node, children: node.children.map((branch) => limitedBelow(branch, count, span)) };
  if (node.kind !== 'join') return node;
  const side = (name: 'left' | 'right'): Relation =>
    node.how === name || (node.how === 'inner' && !node.condition)
      ? eachTaskLimited(node[name], count, span)
      : node[name];
  return { ...node, left: side('left'), right: side('right') };
}

export const pushDownLimits: Rule = (plan) =>
  transformDown(plan, (node) =>
    node.kind === 'limit' && node.count !== null
      ? { ...node, child: limitedBelow(node.child, node.count + node.offset, node.span) }
      : node,
  );
