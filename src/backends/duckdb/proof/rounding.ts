// A fix may add a sum's terms in another order, or in parts, which moves its last digits. Those
// digits are dropped where they could decide something, and made worse to see how far they reach.
import { callOf, isCall, newAttribute, projected } from '../../../query/build.js';
import { holds } from '../../../query/builtins/type-classes.js';
import type { AggregateCall, Attribute, Relation, TypedExpr } from '../../../query/relation.js';
import { DOUBLE } from '../../../query/sql-type.js';
import { mapArgs, mapExprs, mapSubqueries, outputOf, transformUp } from '../../../query/walk.js';
import type { Lineage } from './lineage.js';
import { openingOfCall } from './openings.js';

/** These give a double, but one that can jump when their argument moves by its last digit. */
const STEPS = ['round', 'bround', 'rint', 'sign', '%', 'pmod', 'try_mod'];

/** Without its last digits, if they depend on the order of a sum. */
export function snapped(value: TypedExpr, lineage: Lineage): TypedExpr {
  const isOpen = value.type.kind === 'double' && lineage.isRounded(value);
  return isOpen ? callOf('snapped', DOUBLE, value) : value;
}

/** `fresh` has, by id, the columns that the rows give under another id. */
function restored(
  rows: Relation,
  fresh: ReadonlyMap<number, Attribute>,
  change: (value: TypedExpr) => TypedExpr,
): Relation {
  if (fresh.size === 0) return rows;
  const columns = outputOf(rows).map((value) =>
    fresh.has(value.id) ? { as: fresh.get(value.id)!, value: change(value) } : { as: value, value },
  );
  return projected(rows, columns);
}

/** Wherever a sum is compared, rounded, cast, sorted by or grouped by. */
export function withSumsSnapped(root: Relation, lineage: Lineage): Relation {
  const snap = (value: TypedExpr): TypedExpr => snapped(value, lineage);
  const values = <Item extends { value: TypedExpr }>(items: readonly Item[]): Item[] =>
    items.map((item) => ({ ...item, value: snap(item.value) }));
  const inRows = (rows: Relation): Relation => {
    if (!outputOf(rows).some(lineage.isRounded)) return rows;
    const columns = outputOf(rows).map((value) => ({
      as: newAttribute(value.name, value.type),
      value,
    }));
    return projected(rows, values(columns));
  };
  const inExpr = (expr: TypedExpr): TypedExpr => {
    const isStep = !holds(expr.type, 'double') || isCall(expr, ...STEPS);
    const own = mapArgs(expr, (arg) => (isStep ? snap(inExpr(arg)) : inExpr(arg)));
    if (own.kind !== 'subquery') return own;
    const plan = withSumsSnapped(own.plan, lineage);
    return { ...own, plan: own.form === 'in' ? inRows(plan) : plan };
  };
  return transformUp(root, (written) => {
    const node = mapExprs(written, inExpr);
    switch (node.kind) {
      case 'aggregate': {
        const aggregates = node.aggregates.map((call) =>
          call.isDistinct || call.fn === 'collect_set'
            ? { ...call, args: call.args.map(snap) }
            : call,
        );
        return { ...node, keys: values(node.keys), aggregates };
      }
      case 'window':
        return { ...node, partitionBy: node.partitionBy.map(snap), orderBy: values(node.orderBy) };
      case 'sort':
        return { ...node, order: values(node.order) };
      case 'set operation': {
        const [left, own] = [inRows(node.left), outputOf(node)];
        const fresh = new Map(outputOf(left).map(({ id }, at) => [id, own[at]!]));
        return restored({ ...node, left, right: inRows(node.right) }, fresh, (value) => value);
      }
      default:
        return node;
    }
  });
}

/** With what goes into and out of each sum of floats off by somewhat more than rounding can be. */
export function withSumsNudged(root: Relation): Relation {
  const nudged = (value: TypedExpr): TypedExpr =>
    value.type.kind === 'double' ? callOf('nudged', DOUBLE, value) : value;
  return transformUp(root, (written) => {
    const node = mapSubqueries(written, withSumsNudged);
    const fresh = new Map<number, Attribute>();
    const changed = <Call extends AggregateCall>(call: Call): Call => {
      if (openingOfCall(call) !== 'sums') return call;
      const as = newAttribute(call.as.name, call.as.type);
      fresh.set(as.id, call.as);
      // Among a window's tied rows the arguments decide, so there they must stay as they are.
      return { ...call, as, args: node.kind === 'window' ? call.args : call.args.map(nudged) };
    };
    if (node.kind === 'aggregate')
      return restored({ ...node, aggregates: node.aggregates.map(changed) }, fresh, nudged);
    if (node.kind !== 'window') return node;
    return restored({ ...node, functions: node.functions.map(changed) }, fresh, nudged);
  });
}
