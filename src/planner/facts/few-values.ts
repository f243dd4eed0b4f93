// Whether the query's own text limits the values of an expression, however many rows there are.
import { isCall } from '../../query/build.js';
import { isIntegral } from '../../query/builtins/type-classes.js';
import type { Relation, TypedExpr } from '../../query/relation.js';
import { childrenOf, substituted } from '../../query/walk.js';
import { readsOnly } from './expressions.js';
import { sameExpr } from './same.js';

/** A larger divisor may be far more than the groups seen so far, which then still grow. */
const MAX_BUCKETS = 100_000;

/** `pmod(x, 100)`, a CASE of such values, or a fold of them. `known` are a lambda's parameters. */
function isFewByForm(expr: TypedExpr, known: readonly number[] = []): boolean {
  if (expr.kind === 'attribute') return known.includes(expr.id);
  if (expr.kind === 'lambda')
    return isFewByForm(expr.args[0], [...known, ...expr.parameters.map(({ id }) => id)]);
  if (expr.kind !== 'call') return expr.kind === 'literal';
  const { fn, args, type } = expr;
  if ((fn === 'pmod' || fn === '%') && isIntegral(type) && args[1]!.kind === 'literal')
    return Math.abs(Number(args[1]!.text)) <= MAX_BUCKETS;
  const isResult = (at: number): boolean => fn !== 'case' || at % 2 === 1 || at === args.length - 1;
  return (
    ['case', 'aggregate', 'array', '+'].includes(fn) &&
    args.every((arg, at) => !isResult(at) || isFewByForm(arg, known))
  );
}

/** Whether only rows with some listed values pass the test. */
function lists(test: TypedExpr, value: TypedExpr): boolean {
  if (isCall(test, 'and')) return test.args.some((part) => lists(part, value));
  if (isCall(test, 'or')) return test.args.every((part) => lists(part, value));
  if (!isCall(test, '=', 'in', 'isnull')) return false;
  const [tested, ...listed] = test.args;
  return sameExpr(tested!, value) && listed.every(({ kind }) => kind === 'literal');
}

export function hasFewValues(value: TypedExpr, rows: Relation): boolean {
  if (isFewByForm(value)) return true;
  if (rows.kind === 'filter' && lists(rows.condition, value)) return true;
  if (rows.kind === 'project' || rows.kind === 'aggregate') {
    const columns = rows.kind === 'project' ? rows.columns : rows.keys;
    const below = substituted(value, new Map(columns.map((each) => [each.as.id, each.value])));
    return hasFewValues(below, rows.child);
  }
  return childrenOf(rows).some((child) => readsOnly(value, child) && hasFewValues(value, child));
}
