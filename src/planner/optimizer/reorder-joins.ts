// ReorderJoin. Inner joins stay in the order written, except that a table which has a condition
// with those so far goes before one that has none. A hint fixes the order.
import { allOf, conjuncts, filtered, passed, projected } from '../../query/build.js';
import type { Relation, RelationOf, TypedExpr } from '../../query/relation.js';
import type { Span } from '../../query/span.js';
import { mapChildren, outerReferences, outputOf, referencesOf } from '../../query/walk.js';
import { fitsInJoin, partition, readsOnly } from '../facts/expressions.js';
import { sameExprs } from '../facts/same.js';
import type { Rule } from './rule.js';

interface Chain {
  /** Each with the clause that joined it. */
  readonly inputs: readonly { readonly relation: Relation; readonly span?: Span }[];
  readonly conditions: readonly TypedExpr[];
}

function isFree(node: Relation): node is RelationOf<'join'> & { how: 'inner' } {
  return (
    node.kind === 'join' &&
    node.how === 'inner' &&
    !node.hints &&
    outerReferences(node.right).length === 0
  );
}

function flatten(node: Relation): Chain {
  if (isFree(node)) {
    const { inputs, conditions } = flatten(node.left);
    return {
      inputs: [...inputs, { relation: node.right, span: node.span }],
      conditions: [...conditions, ...conjuncts(node.condition)],
    };
  }
  if (node.kind !== 'filter' || !isFree(node.child))
    return { inputs: [{ relation: node }], conditions: [] };
  const { inputs, conditions } = flatten(node.child);
  return { inputs, conditions: [...conditions, ...conjuncts(node.condition)] };
}

function ordered({ inputs, conditions }: Chain): Relation {
  let [left, waiting, untested] = [inputs[0]!.relation, inputs.slice(1), conditions];
  while (waiting.length > 0) {
    const links = (right: Relation, test: TypedExpr): boolean =>
      readsOnly(test, left, right) &&
      (referencesOf(test).length === 0 || (!readsOnly(test, left) && !readsOnly(test, right)));
    const next =
      waiting.find(({ relation }) => untested.some((test) => links(relation, test))) ?? waiting[0]!;
    const { relation: right, span } = next;
    const [own, rest] = partition(
      untested,
      (test) => readsOnly(test, left, right) && fitsInJoin(test),
    );
    const condition = own.length > 0 ? allOf(own) : null;
    left = { kind: 'join', how: 'inner', left, right, condition, span };
    [waiting, untested] = [waiting.filter((input) => input !== next), rest];
  }
  return filtered(left, untested);
}

function reorder(node: Relation): Relation {
  const { inputs, conditions } = flatten(node);
  if (inputs.length <= 2 || conditions.length === 0) return mapChildren(node, reorder);
  const joined = ordered({
    inputs: inputs.map((input) => ({ ...input, relation: reorder(input.relation) })),
    conditions,
  });
  const columns = outputOf(node);
  return sameExprs(columns, outputOf(joined)) ? joined : projected(joined, columns.map(passed));
}

export const reorderJoins: Rule = reorder;
