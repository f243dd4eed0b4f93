// PruneFilters and PropagateEmptyRelation: what a false test leaves with no rows is not run.
import { literalOf, projected } from '../../query/build.js';
import type { Relation, RelationOf } from '../../query/relation.js';
import { outputIds, outputOf, transformUp } from '../../query/walk.js';
import { keepsUnmatched } from '../../spark/join-rules.js';
import { isLiteral, isNeverTrue } from './fold.js';
import type { Rule } from './rule.js';

function emptied(node: Relation): Relation {
  return { kind: 'values', rows: [], output: outputOf(node), span: node.span };
}

function isEmpty(node: Relation): boolean {
  return node.kind === 'values' && node.rows.length === 0;
}

function ofJoin(join: RelationOf<'join'>): Relation {
  const { how, left, right, condition } = join;
  const matchesNothing = isEmpty(left) || isEmpty(right) || (condition && isNeverTrue(condition));
  if (!matchesNothing || join.exists) return join;
  const [survivor, other] = (['left', 'right'] as const)
    .filter((side) => keepsUnmatched(how, side) && !isEmpty(join[side]))
    .map((side) => join[side]);
  if (other) return join;
  if (!survivor) return emptied(join);
  return projected(
    survivor,
    outputOf(join).map((as) => ({
      as,
      value: outputIds(survivor).has(as.id) ? as : literalOf(null, as.type),
    })),
  );
}

function ofUnion(union: RelationOf<'union'>): Relation {
  const children = union.children.filter((branch) => !isEmpty(branch));
  if (children.length === union.children.length) return union;
  if (children.length !== 1) return children.length > 0 ? { ...union, children } : emptied(union);
  const values = outputOf(children[0]!);
  return projected(
    children[0]!,
    union.output.map((as, at) => ({ as, value: values[at]! })),
  );
}

export const removeEmptyBranches: Rule = (plan) =>
  transformUp(plan, (node) => {
    if (node.kind === 'join') return ofJoin(node);
    if (node.kind === 'union') return ofUnion(node);
    if (node.kind === 'filter' && isLiteral(node.condition, 'true')) return node.child;
    if (node.kind === 'filter' && isNeverTrue(node.condition)) return emptied(node);
    if (node.kind === 'limit' && node.count === 0) return emptied(node);
    const givesRowAnyway = node.kind === 'aggregate' && node.keys.length === 0;
    return 'child' in node && isEmpty(node.child) && !givesRowAnyway ? emptied(node) : node;
  });
