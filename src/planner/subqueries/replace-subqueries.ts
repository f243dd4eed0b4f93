import { passed, projected } from '../../query/build.js';
import type { ExprOf, Relation, TypedExpr } from '../../query/relation.js';
import { mapArgs, mapExprs, outputOf } from '../../query/walk.js';
import { readsOnly } from '../facts/expressions.js';
import { exprKey } from '../facts/same.js';

/** The rows with a subquery joined to them, and what then stands for it. Null for any other part. */
export type Joining = (part: TypedExpr, rows: Relation) => [Relation, TypedExpr] | null;

/** The operator with each such subquery joined to the child whose columns it reads. */
export function replaceSubqueries(node: Relation, joining: Joining): Relation {
  const inputs: Partial<Record<'child' | 'left' | 'right', Relation>> = {};
  if ('child' in node) inputs.child = node.child;
  if (node.kind === 'join') Object.assign(inputs, { left: node.left, right: node.right });
  const names = Object.keys(inputs) as (keyof typeof inputs)[];
  const done = new Map<string, TypedExpr>();
  const replace = (written: TypedExpr): TypedExpr => {
    const part =
      written.kind === 'subquery' ? (mapArgs(written, replace) as ExprOf<'subquery'>) : written;
    const known = done.get(exprKey(part));
    if (known) return known;
    const name = names.find((each) => readsOnly(part, inputs[each]!));
    const result = name && joining(part, inputs[name]!);
    if (!result) return part.kind === 'subquery' ? part : mapArgs(part, replace);
    inputs[name] = result[0];
    done.set(exprKey(part), result[1]);
    return result[1];
  };
  const replaced = mapExprs(node, replace);
  if (replaced === node) return node;
  const joined = { ...replaced, ...inputs } as Relation;
  return outputOf(joined).length === outputOf(node).length
    ? joined
    : projected(joined, outputOf(node).map(passed));
}
