// CollapseProject and RemoveNoopOperators. A projection between two joins stops their reordering.
import { isPassed } from '../../query/build.js';
import { isDeterministic } from '../../query/determinism.js';
import type { Relation, RelationOf } from '../../query/relation.js';
import { listParts, outputOf, substituted, transformUp } from '../../query/walk.js';
import { aliasesOf, hasCorrelation } from '../facts/expressions.js';
import type { Rule } from './rule.js';

function isNoop({ columns, child }: RelationOf<'project'>): boolean {
  const below = outputOf(child);
  return (
    columns.length === below.length &&
    columns.every((column, at) => isPassed(column) && column.as.id === below[at]!.id)
  );
}

/** Merging must not work anything out twice. */
function mayMerge(upper: RelationOf<'project'>, lower: RelationOf<'project'>): boolean {
  const uses = new Map<number, number>();
  for (const part of upper.columns.flatMap(({ value }) => listParts(value)))
    if (part.kind === 'attribute') uses.set(part.id, (uses.get(part.id) ?? 0) + 1);
  if (upper.columns.some(({ value }) => hasCorrelation(value))) return false;
  return lower.columns.every(
    ({ as, value }) =>
      value.kind === 'attribute' ||
      value.kind === 'literal' ||
      (isDeterministic(value) && (uses.get(as.id) ?? 0) <= 1),
  );
}

function collapsed(node: Relation): Relation {
  if (node.kind !== 'project') return node;
  if (isNoop(node)) return node.child;
  const lower = node.child;
  if (lower.kind !== 'project' || !mayMerge(node, lower)) return node;
  const aliases = aliasesOf(lower.columns);
  const columns = node.columns.map(({ as, value }) => ({ as, value: substituted(value, aliases) }));
  return collapsed({ ...node, columns, child: lower.child });
}

export const collapseProjects: Rule = (plan) => transformUp(plan, collapsed);
