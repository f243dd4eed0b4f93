// Puts a last projection on a rewrite without a further step, by folding it into the last ones.
import { isCall, named, passed, projected } from '../../query/build.js';
import type { Named, Relation, TypedExpr } from '../../query/relation.js';
import { outputOf, substituted } from '../../query/walk.js';
import type { Rewrite } from '../../rewrites/rewriter.js';

/** The key of a full join, in a part that has only one side's rows. */
function withoutPadding(value: TypedExpr): TypedExpr {
  if (!isCall(value, 'coalesce') || value.args.length !== 2) return value;
  const known = value.args.filter(({ type }) => type.kind !== 'void');
  return known.length === 1 ? known[0]! : value;
}

/** `result` is over the rewrite's own columns, and reads each of them once at most. */
export function withResult(rewrite: Rewrite, result: readonly Named[]): Rewrite {
  const labels = new Map(rewrite.labels);
  const fold = (node: Relation, columns: readonly Named[]): Relation => {
    const over = (values: readonly TypedExpr[]): Named[] => {
      const replacements = new Map(outputOf(node).map(({ id }, at) => [id, values[at]!]));
      return columns.map(({ as, value: given }) => {
        const value = withoutPadding(substituted(given, replacements));
        return value.kind === 'attribute' && value.name === as.name
          ? passed(value)
          : named(as.name, value);
      });
    };
    let folded: Relation;
    if (node.kind === 'union') {
      const children = node.children.map((child) => fold(child, over(outputOf(child))));
      folded = { kind: 'union', children, output: columns.map(({ as }) => as) };
    } else if (node.kind === 'project') {
      const merged = over(node.columns.map(({ value }) => value));
      folded =
        node.child.kind === 'union' ? fold(node.child, merged) : projected(node.child, merged);
    } else return projected(node, columns);
    const label = labels.get(node);
    if (label) labels.set(folded, label);
    return folded;
  };
  return { ...rewrite, rows: fold(rewrite.rows, result), labels };
}
