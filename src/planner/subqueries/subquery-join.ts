// A subquery as the right side of a join with the rows that it is asked for.
import { allOf, callOf, conjuncts, literalOf, passed, projected, TRUE } from '../../query/build.js';
import type { Attribute, JoinHint, Relation, RelationOf, TypedExpr } from '../../query/relation.js';
import type { Span } from '../../query/span.js';
import {
  listRelations,
  outerReferences,
  outputOf,
  referencesOf,
  substituted,
} from '../../query/walk.js';
import { aliasesOf, readsOnly } from '../facts/expressions.js';
import { uniqueExprs } from '../facts/same.js';
import { takeHint } from '../optimizer/attach-hints.js';
import { isLiteral } from '../optimizer/fold.js';
import type { Planning } from '../optimizer/rule.js';
import { simplified, simplifyExpressions } from '../optimizer/simplify-expressions.js';
import { decorrelate, innerColumns } from './decorrelate.js';

export interface SubqueryJoin {
  readonly right: Relation;
  readonly conditions: readonly TypedExpr[];
  /** Its columns, over both sides of the join. */
  readonly results: readonly TypedExpr[];
  /** Set when it gives one row for every outer row, matched or not, provided that this holds. */
  readonly givesRow: TypedExpr | null;
  readonly hint: JoinHint | undefined;
}

const NOT_MODELLED =
  'This form of correlated subquery is not modelled. Write it as a join to have it analysed.';
const COUNTS = ['count', 'count_if', 'approx_count_distinct'];
const COLLECTIONS = ['collect_list', 'collect_set'];

const isGlobalAggregate = (node: Relation): node is RelationOf<'aggregate'> & { keys: [] } =>
  node.kind === 'aggregate' && node.keys.length === 0 && outerReferences(node).length > 0;

/** The plan as expressions and tests over what lies below its top projections and filters. */
function peeled(
  plan: Relation,
  takesFilters: boolean,
): { rows: Relation; results: TypedExpr[]; tests: TypedExpr[] } {
  if (plan.kind !== 'project' && !(plan.kind === 'filter' && takesFilters))
    return { rows: plan, results: [...outputOf(plan)], tests: [] };
  const below = peeled(plan.child, takesFilters);
  const columns = new Map(outputOf(plan.child).map(({ id }, at) => [id, below.results[at]!]));
  const over = (expr: TypedExpr): TypedExpr => substituted(expr, columns);
  return plan.kind === 'filter'
    ? { ...below, tests: [...below.tests, ...conjuncts(over(plan.condition))] }
    : { ...below, results: plan.columns.map(({ value }) => over(value)) };
}

/** What each aggregate gives for no rows, where that is not null. */
function filledIn({ aggregates }: RelationOf<'aggregate'>): Map<number, TypedExpr> {
  return aliasesOf(
    aggregates.flatMap(({ as, fn }) => {
      if (!COUNTS.includes(fn) && !COLLECTIONS.includes(fn)) return [];
      const empty = COUNTS.includes(fn) ? literalOf(0, as.type) : callOf('array', as.type);
      return { as, value: callOf('coalesce', as.type, as, empty) };
    }),
  );
}

function isNullWithoutRows(result: TypedExpr, rows: Relation): boolean {
  const nulls = new Map(outputOf(rows).map(({ id, type }) => [id, literalOf(null, type)]));
  return readsOnly(result, rows) && isLiteral(simplified(substituted(result, nulls)), null);
}

/** What is worked out inside the subquery, and what after the join. */
function divided(plan: Relation): {
  rows: Relation;
  results: readonly TypedExpr[];
  givesRow: TypedExpr | null;
} {
  const { rows, results, tests } = peeled(plan, true);
  if (isGlobalAggregate(rows)) {
    const filled = filledIn(rows);
    const after = results.map((result) => substituted(result, filled));
    if (tests.length === 0 && after.every((result) => isNullWithoutRows(result, rows)))
      return { rows: plan, results: outputOf(plan), givesRow: TRUE };
    return { rows, results: after, givesRow: substituted(allOf(tests), filled) };
  }
  const top = peeled(plan, false);
  const readsOuterRow = top.results.some((result) => !readsOnly(result, top.rows));
  return { ...(readsOuterRow ? top : { rows: plan, results: outputOf(plan) }), givesRow: null };
}

/** `readsColumns` is false for EXISTS. What is not modelled becomes an opaque right side. */
export function joinSubquery(
  subquery: { readonly plan: Relation; readonly span?: Span; readonly readsColumns: boolean },
  outer: Relation,
  planning: Planning,
): SubqueryJoin {
  const [plan, hint] = takeHint(simplifyExpressions(subquery.plan, planning));
  const { rows, results, givesRow } = divided(plan);
  const globals = listRelations(rows).filter(
    (node) =>
      isGlobalAggregate(node) && outerReferences(node).some((column) => readsOnly(column, outer)),
  );
  const inner = globals.length > Number(givesRow !== null) ? null : decorrelate(rows, outer);
  if (!inner) {
    const output = outputOf(plan);
    const right: Relation = {
      kind: 'opaque',
      children: [],
      output,
      reason: NOT_MODELLED,
      span: subquery.span,
    };
    return { right, conditions: [], results: output, givesRow: null, hint };
  }
  const read = [...(subquery.readsColumns ? results : []), givesRow ?? TRUE].flatMap(referencesOf);
  const columns = uniqueExprs([
    ...read.filter((column) => readsOnly(column, inner.plan)),
    ...innerColumns(inner),
  ]) as Attribute[];
  const right = planning.optimize(projected(inner.plan, columns.map(passed)));
  return { right, conditions: inner.conditions.map(simplified), results, givesRow, hint };
}

export function joined(
  left: Relation,
  { right, conditions, hint }: SubqueryJoin,
  join: Pick<RelationOf<'join'>, 'how' | 'exists' | 'span'>,
): Relation {
  const condition = conditions.length > 0 ? allOf(conditions) : null;
  return { kind: 'join', left, right, condition, ...join, ...(hint && { hints: { right: hint } }) };
}

/** The value of a column where the subquery gives a row, and otherwise null. */
export function whereGiven(result: TypedExpr, givesRow: TypedExpr | null): TypedExpr {
  if (!givesRow) return result;
  return simplified(callOf('case', result.type, givesRow, result, literalOf(null, result.type)));
}
