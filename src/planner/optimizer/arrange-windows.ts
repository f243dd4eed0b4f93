// CollapseWindow, TransposeWindow and EliminateWindowPartitions. A window by (a) goes before one by
// (a, b), since its shuffle serves both.
import { passed, projected } from '../../query/build.js';
import { isDeterministic } from '../../query/determinism.js';
import type { Relation, RelationOf, SortKey } from '../../query/relation.js';
import { exprsOf, outputOf, transformUp } from '../../query/walk.js';
import { isAtLeast } from '../../spark/cluster.js';
import { isFoldable, readsOnly } from '../facts/expressions.js';
import { exprKey, isSubset, sameExprs } from '../facts/same.js';
import type { Rule } from './rule.js';

type Window = RelationOf<'window'>;

const orderKey = (order: readonly SortKey[]): string =>
  order.map((key) => [exprKey(key.value), key.descending, key.nullsFirst]).join(' ');

function rearranged(upper: Window): Relation {
  const between = upper.child.kind === 'project' ? upper.child : null;
  const lower = between?.child ?? upper.child;
  if (lower.kind !== 'window') return upper;
  const isFree = exprsOf(upper).every(
    (expr) => readsOnly(expr, lower.child) && isDeterministic(expr),
  );
  if (!isFree) return upper;
  const columns = between
    ? [...between.columns, ...upper.functions.map(({ as }) => passed(as))]
    : outputOf(upper).map(passed);
  const isSame =
    sameExprs(upper.partitionBy, lower.partitionBy) &&
    orderKey(upper.orderBy) === orderKey(lower.orderBy);
  if (isSame)
    return projected({ ...lower, functions: [...lower.functions, ...upper.functions] }, columns);
  const isCoarser =
    upper.partitionBy.length < lower.partitionBy.length &&
    isSubset(upper.partitionBy, lower.partitionBy);
  return isCoarser
    ? projected({ ...lower, child: { ...upper, child: lower.child } }, columns)
    : upper;
}

export const arrangeWindows: Rule = (plan, { cluster }) =>
  transformUp(plan, (node) => {
    if (node.kind !== 'window') return node;
    if (!isAtLeast(cluster, 4, 0) || !node.partitionBy.some(isFoldable)) return rearranged(node);
    return rearranged({ ...node, partitionBy: node.partitionBy.filter((key) => !isFoldable(key)) });
  });
