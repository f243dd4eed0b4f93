// What is known to hold of every row of a relation (QueryPlanConstraints.scala). From `a = b` and
// `a > 5` follow `b > 5`, `a IS NOT NULL` and `b IS NOT NULL`.
import { anyOf, allOf, conjuncts, isCall, isPassed, predicate } from '../../query/build.js';
import { propagatesNull } from '../../query/builtins/index.js';
import { isDeterministic } from '../../query/determinism.js';
import type { Named, Relation, RelationOf, TypedExpr } from '../../query/relation.js';
import { mapArgs, memoised, outputOf, referencesOf, substituted } from '../../query/walk.js';
import { hasCorrelation, mentions, pairedWith, readsAny, readsOnly } from './expressions.js';
import { exprKey, sameExpr, uniqueExprs, without } from './same.js';

/** Each alias can double the set, so it stops growing here. */
const MOST_CONSTRAINTS = 1000;
/** Of several columns. A larger test would cost much to carry, and say nothing of a key. */
const MOST_MENTIONS = 64;

function replaced(expr: TypedExpr, source: TypedExpr, target: TypedExpr): TypedExpr {
  if (source.kind === 'attribute')
    return readsAny(expr, [source]) ? substituted(expr, new Map([[source.id, target]])) : expr;
  return sameExpr(expr, source) ? target : mapArgs(expr, (arg) => replaced(arg, source, target));
}

function isColumnPath(expr: TypedExpr): boolean {
  return expr.kind === 'attribute' || (expr.kind === 'member' && isColumnPath(expr.args[0]));
}

/** The columns whose being null makes it null. */
function nullSources(expr: TypedExpr): TypedExpr[] {
  if (isColumnPath(expr)) return [expr];
  const propagates = expr.kind === 'cast' || (expr.kind === 'call' && propagatesNull(expr.fn));
  return propagates ? expr.args.flatMap(nullSources) : [];
}

export function notNulls(conditions: readonly TypedExpr[]): TypedExpr[] {
  return conditions
    .flatMap((test) => nullSources(isCall(test, 'isnotnull') ? test.args[0]! : test))
    .map((column) => predicate('isnotnull', column));
}

/** What one step along each equality adds. */
export function acrossEqualities(conditions: readonly TypedExpr[]): TypedExpr[] {
  const tests = conditions.filter((test) => !isCall(test, 'isnotnull'));
  const isColumn = (expr: TypedExpr): boolean =>
    (expr.kind === 'cast' ? expr.args[0] : expr).kind === 'attribute';
  return tests.flatMap((equality) => {
    if (!isCall(equality, '=') || !equality.args.every(isColumn)) return [];
    const [a, b] = equality.args as [TypedExpr, TypedExpr];
    const others = without(tests, [equality, predicate('<=>', a, b)]);
    const along = (source: TypedExpr, target: TypedExpr): TypedExpr[] =>
      source.kind === 'attribute'
        ? others
            .filter((test) => readsAny(test, [source]))
            .map((test) => replaced(test, source, target))
        : [];
    return [...along(a, b), ...along(b, a)];
  });
}

export function holdingOn(relation: Relation, conditions: readonly TypedExpr[]): TypedExpr[] {
  return uniqueExprs(conditions)
    .filter(
      (test) => referencesOf(test).length > 0 && readsOnly(test, relation) && isDeterministic(test),
    )
    .filter((test) => mentions(test) <= MOST_MENTIONS || referencesOf(test).length === 1)
    .slice(0, MOST_CONSTRAINTS);
}

function withAliases(known: readonly TypedExpr[], columns: readonly Named[]): readonly TypedExpr[] {
  let all = known;
  for (const { as, value } of columns.filter((column) => !isPassed(column))) {
    if (all.length > MOST_CONSTRAINTS) break;
    const renamed = value.kind === 'literal' ? [] : all.map((test) => replaced(test, value, as));
    all = uniqueExprs([...all, ...renamed, predicate('<=>', value, as)]);
  }
  return all;
}

/** What all branches share, and for each single column what one branch or another says of it. */
function ofUnion({ children, output }: RelationOf<'union'>): TypedExpr[] {
  const branches = children.map((child) => {
    const names = pairedWith(outputOf(child), output);
    return constraintsOf(child).map((test) => substituted(test, names));
  });
  return branches.reduce((a, b) => {
    const [onlyA, onlyB] = [without(a, b), without(b, a)];
    const either = output.flatMap((column) => {
      const about = (tests: TypedExpr[]): TypedExpr[] =>
        tests.filter((test) => referencesOf(test).map(exprKey).join() === exprKey(column));
      const [fromA, fromB] = [about(onlyA), about(onlyB)];
      return fromA.length > 0 && fromB.length > 0 ? [anyOf([allOf(fromA), allOf(fromB)])] : [];
    });
    return [...without(a, onlyA), ...either];
  });
}

function stated(relation: Relation): readonly TypedExpr[] {
  switch (relation.kind) {
    case 'filter': {
      // Spark learns nothing from a test with a correlated subquery.
      const tests = conjuncts(relation.condition).filter((test) => !hasCorrelation(test));
      return [...constraintsOf(relation.child), ...tests];
    }
    case 'project':
      return withAliases(constraintsOf(relation.child), relation.columns);
    case 'aggregate':
      return withAliases(constraintsOf(relation.child), relation.keys);
    case 'union':
      return ofUnion(relation);
    case 'join': {
      const { how, left, right, condition, exists } = relation;
      if (how === 'full') return [];
      if (how === 'right') return constraintsOf(right);
      if (how === 'left' || how === 'anti' || exists) return constraintsOf(left);
      const others = how === 'inner' ? constraintsOf(right) : [];
      return [...constraintsOf(left), ...others, ...conjuncts(condition)];
    }
    case 'expand':
      return [];
    default:
      return 'child' in relation ? constraintsOf(relation.child) : [];
  }
}

export const constraintsOf: (relation: Relation) => readonly TypedExpr[] = memoised((relation) => {
  const known = uniqueExprs(stated(relation));
  return holdingOn(relation, [...known, ...acrossEqualities(known), ...notNulls(known)]);
});
