// Lifts a subquery's tests on the outer row to its top, where they become a join's condition
// (DecorrelateInnerQuery.scala). `max(x) … WHERE k = outer.k` becomes `max(x) … GROUP BY k`.
import {
  allOf,
  conjuncts,
  filtered,
  isCall,
  literalOf,
  named,
  newAttribute,
  passed,
  predicate,
  projected,
} from '../../query/build.js';
import type { Attribute, ExprOf, Relation, RelationOf, TypedExpr } from '../../query/relation.js';
import type { Span } from '../../query/span.js';
import { INT } from '../../query/sql-type.js';
import { exprsOf, outerReferences, referencesOf, substituted } from '../../query/walk.js';
import { partition, readsAny, readsOnly } from '../facts/expressions.js';
import { uniqueExprs, without } from '../facts/same.js';

const WIDENINGS: readonly (readonly string[])[] = [
  ['byte', 'short', 'int', 'long', 'float', 'double', 'string'],
  ['byte', 'short', 'int', 'long', 'decimal', 'string'],
  ['date', 'timestamp_ntz', 'timestamp', 'string'],
];

export interface Decorrelated {
  readonly plan: Relation;
  /** Between its columns and the outer query's. */
  readonly conditions: readonly TypedExpr[];
}

interface Place {
  readonly outer: Relation;
  /** Something above works on groups of rows, so only an equality with a column may pass it. */
  readonly isGrouped: boolean;
}

/** The subquery's own columns that the conditions read. */
export function innerColumns({ plan, conditions }: Decorrelated): Attribute[] {
  const columns = uniqueExprs(conditions.flatMap(referencesOf)) as Attribute[];
  return columns.filter((column) => readsOnly(column, plan));
}

/** Cast.canUpCast: it keeps different values apart. */
function isUpCast(expr: TypedExpr): expr is ExprOf<'cast'> {
  if (expr.kind !== 'cast') return false;
  const [from, to] = [expr.args[0].type, expr.type];
  if (from.kind === 'decimal' && to.kind === 'decimal')
    return to.scale >= from.scale && to.precision - to.scale >= from.precision - from.scale;
  return WIDENINGS.some(
    (kinds) => kinds.includes(from.kind) && kinds.indexOf(from.kind) < kinds.indexOf(to.kind),
  );
}

/** For `inner = f(outer)`, those two. */
function equated(test: TypedExpr, rows: Relation): [TypedExpr, TypedExpr] | null {
  if (!isCall(test, '=', '<=>')) return null;
  const isInner = (expr: TypedExpr): boolean => expr.kind === 'attribute' && readsOnly(expr, rows);
  const inner = test.args.find((arg) => isInner(arg) || (isUpCast(arg) && isInner(arg.args[0])));
  const other = test.args.find((arg) => !referencesOf(arg).some(isInner));
  return inner && other ? [inner, other] : null;
}

/** The distinct values of some outer columns, and each column's copy among them. */
export function domainOf(
  outer: Relation,
  columns: readonly Attribute[],
  span?: Span,
): { rows: Relation; copies: Map<number, TypedExpr>; matches: TypedExpr[] } {
  const keys = columns.map((column) => named(column.name, column));
  return {
    rows: { kind: 'aggregate', child: outer, keys, aggregates: [], span },
    copies: new Map(keys.map(({ as }, at) => [columns[at]!.id, as])),
    matches: keys.map(({ as, value }) => predicate('<=>', as, value)),
  };
}

/** Other tests are made inside, against a join with the outer query's distinct values. */
function withDomain(
  below: Decorrelated,
  tests: TypedExpr[],
  outer: Relation,
  at: Relation,
): Decorrelated {
  const [equalities, others] = partition(tests, (test) => equated(test, below.plan) !== null);
  const known = new Map<number, TypedExpr>();
  for (const [inner, other] of equalities.map((test) => equated(test, below.plan)!))
    if (other.kind === 'attribute' && inner.kind === 'attribute') known.set(other.id, inner);
  const local = others.map((test) => substituted(test, known));
  const needed = referencesOf(allOf(local)).filter((column) => !readsOnly(column, below.plan));
  const { span } = at;
  const { rows: domain, copies, matches } = domainOf(outer, needed, span);
  const rows: Relation =
    needed.length > 0
      ? { kind: 'join', how: 'inner', left: domain, right: below.plan, condition: null, span }
      : below.plan;
  return {
    plan: filtered(
      rows,
      local.map((test) => substituted(test, copies)),
    ),
    conditions: [...below.conditions, ...matches, ...equalities],
  };
}

function ofTests(
  below: Decorrelated,
  tests: TypedExpr[],
  place: Place,
  at: Relation,
): Decorrelated {
  const [own, correlated] = partition(tests, (test) => readsOnly(test, below.plan));
  const plan = filtered(below.plan, own);
  return place.isGrouped
    ? withDomain({ ...below, plan }, correlated, place.outer, at)
    : { plan, conditions: [...below.conditions, ...correlated] };
}

function ofJoin(join: RelationOf<'join'>, place: Place): Decorrelated | null {
  const [left, right] = [lifted(join.left, place), lifted(join.right, place)];
  if (!left || !right) return null;
  const tests = conjuncts(join.condition);
  const [own, correlated] = partition(tests, (test) => readsOnly(test, left.plan, right.plan));
  const { how } = join;
  const losesLeft = left.conditions.length > 0 && (how === 'right' || how === 'full');
  const losesRight = right.conditions.length > 0 && how !== 'right';
  if (how !== 'inner' && (losesLeft || losesRight || correlated.length > 0)) return null;
  const plan = {
    ...join,
    left: left.plan,
    right: right.plan,
    condition: own.length > 0 ? allOf(own) : null,
  };
  return ofTests(
    { plan, conditions: [...left.conditions, ...right.conditions] },
    correlated,
    place,
    join,
  );
}

/** The first rows for each outer row are the first rows of each group. */
function ofLimit(limit: RelationOf<'limit'>, place: Place): Decorrelated | null {
  // Spark finds the order only in a sort just below, so not by a column that is left unselected.
  const sort = limit.child.kind === 'sort' ? limit.child : null;
  const below = lifted(limit.child, { ...place, isGrouped: true });
  if (!below || limit.count === null || limit.offset > 0) return null;
  const rank = newAttribute('row_number', INT);
  const frame = { unit: 'rows', from: { kind: 'unbounded' }, to: { kind: 'current' } } as const;
  const numbered: Relation = {
    kind: 'window',
    child: below.plan,
    partitionBy: innerColumns(below),
    orderBy: sort?.order ?? [],
    functions: [{ as: rank, fn: 'row_number', args: [], frame }],
    span: limit.span,
  };
  const plan = filtered(numbered, [predicate('<=', rank, literalOf(limit.count, INT))]);
  return { ...below, plan };
}

function ofProject({ columns }: RelationOf<'project'>, below: Decorrelated): Decorrelated | null {
  if (!columns.every(({ value }) => readsOnly(value, below.plan))) return null;
  const added = without(
    innerColumns(below),
    columns.map(({ as }) => as),
  ) as Attribute[];
  return { ...below, plan: projected(below.plan, [...columns, ...added.map(passed)]) };
}

function lifted(node: Relation, place: Place): Decorrelated | null {
  if (outerReferences(node).length === 0) return { plan: node, conditions: [] };
  if (node.kind === 'join') return ofJoin(node, place);
  if (node.kind === 'limit') return ofLimit(node, place);
  if (!('child' in node)) return null;
  const isGrouped = place.isGrouped || node.kind === 'aggregate' || node.kind === 'window';
  const below = lifted(node.child, { ...place, isGrouped });
  if (!below) return null;
  if (node.kind === 'filter') return ofTests(below, conjuncts(node.condition), place, node);
  if (node.kind === 'project') return ofProject(node, below);
  if (exprsOf(node).some((expr) => readsAny(expr, outerReferences(node)))) return null;
  const added = innerColumns(below);
  switch (node.kind) {
    case 'aggregate': {
      const more = without(
        added,
        node.keys.map(({ as }) => as),
      ) as Attribute[];
      return {
        ...below,
        plan: { ...node, child: below.plan, keys: [...node.keys, ...more.map(passed)] },
      };
    }
    case 'window':
      return {
        ...below,
        plan: { ...node, child: below.plan, partitionBy: [...node.partitionBy, ...added] },
      };
    case 'generate':
    case 'hint':
      return { ...below, plan: { ...node, child: below.plan } };
    case 'sort':
    case 'repartition':
      return below;
    default:
      return null;
  }
}

/**
 * Null for a form that is not modelled. An aggregate with no key loses its row for an outer row
 * with no match, so the caller deals with one at the top, and one further down is refused.
 */
export function decorrelate(plan: Relation, outer: Relation): Decorrelated | null {
  return lifted(plan, { outer, isGrouped: false });
}
