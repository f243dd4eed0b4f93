// CombineUnions and PushProjectionThroughUnion. Under a DISTINCT, an inner UNION's own is dropped.
import { isPassed, named, passed, projected } from '../../query/build.js';
import { isDeterministic } from '../../query/determinism.js';
import type { Relation, RelationOf } from '../../query/relation.js';
import { outputOf, substituted, transformDown } from '../../query/walk.js';
import { hasCorrelation, pairedWith } from '../facts/expressions.js';
import { sameExprs } from '../facts/same.js';
import type { Rule } from './rule.js';

type Union = RelationOf<'union'>;

/** The union that this takes the distinct rows of. */
function distinctOf(node: Relation): Union | null {
  if (node.kind !== 'aggregate' || node.aggregates.length > 0) return null;
  const { child, keys } = node;
  const isWhole = sameExprs(
    keys.map(({ value }) => value),
    outputOf(child),
  );
  return isWhole && child.kind === 'union' ? child : null;
}

function mayDistribute(node: Relation): node is RelationOf<'project'> {
  return (
    node.kind === 'project' &&
    node.columns.every(({ value }) => isDeterministic(value) && !hasCorrelation(value))
  );
}

/** `branches` stand, by position, for the projection's child. */
function projectEach(project: RelationOf<'project'>, branches: readonly Relation[]): Relation[] {
  return branches.map((branch) => {
    const own = pairedWith(outputOf(project.child), outputOf(branch));
    const columns = project.columns.map((column) => {
      const value = substituted(column.value, own);
      return isPassed(column) && value.kind === 'attribute'
        ? passed(value)
        : named(column.as.name, value);
    });
    return projected(branch, columns);
  });
}

function branchesOf(node: Relation, isUnderDistinct: boolean): Relation[] {
  const union = node.kind === 'union' ? node : isUnderDistinct ? distinctOf(node) : null;
  if (union) return union.children.flatMap((child) => branchesOf(child, isUnderDistinct));
  if (!mayDistribute(node)) return [node];
  const inner = branchesOf(node.child, isUnderDistinct);
  return inner.length > 1 ? projectEach(node, inner) : [node];
}

function flattened(union: Union, isUnderDistinct: boolean): Union {
  const children = branchesOf(union, isUnderDistinct);
  return children.length === union.children.length ? union : { ...union, children };
}

export const combineUnions: Rule = (plan) =>
  transformDown(plan, (node) => {
    if (node.kind === 'union') return flattened(node, false);
    const union = distinctOf(node);
    if (!union || node.kind !== 'aggregate') return node;
    const child = flattened(union, true);
    return child === union ? node : { ...node, child };
  });

export const pushProjectsThroughUnions: Rule = (plan) =>
  transformDown(plan, (node) => {
    if (!mayDistribute(node) || node.child.kind !== 'union') return node;
    return {
      ...node.child,
      children: projectEach(node, node.child.children),
      output: outputOf(node),
    };
  });
