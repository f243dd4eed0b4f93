// BooleanSimplification and its kin. They matter where they bring a join's key to light:
// `(a = b AND x) OR (a = b AND y)` becomes `a = b AND (x OR y)`.
import {
  allOf,
  anyOf,
  conjuncts,
  disjuncts,
  isCall,
  literalOf,
  predicate,
} from '../../query/build.js';
import { isDeterministic } from '../../query/determinism.js';
import type { ExprOf, TypedExpr } from '../../query/relation.js';
import { mapArgs, mapExprs, memoised, transformUp } from '../../query/walk.js';
import { isFoldable } from '../facts/expressions.js';
import { uniqueExprs, without } from '../facts/same.js';
import { folded, isLiteral } from './fold.js';
import type { Rule } from './rule.js';

const OPPOSITES: Partial<Record<string, string>> = {
  '<': '>=',
  '<=': '>',
  '>': '<=',
  '>=': '<',
  isnull: 'isnotnull',
  isnotnull: 'isnull',
};

function negated(test: TypedExpr): TypedExpr | null {
  if (test.kind !== 'call') return null;
  const { fn, args } = test;
  if (fn === 'not') return args[0]!;
  if (fn === 'and' || fn === 'or')
    return simplified((fn === 'and' ? anyOf : allOf)(args.map((arg) => predicate('not', arg))));
  const opposite = OPPOSITES[fn];
  return opposite ? { ...test, fn: opposite } : null;
}

function factored(options: readonly TypedExpr[]): TypedExpr | null {
  const terms = options.map(conjuncts);
  const common = terms
    .reduce((a, b) => without(a, without(a, b)))
    .filter((test) => isDeterministic(test));
  if (common.length === 0) return null;
  const rests = terms.map((term) => without(term, common));
  return allOf(
    rests.some((rest) => rest.length === 0) ? common : [...common, anyOf(rests.map(allOf))],
  );
}

function connected(call: ExprOf<'call'>): TypedExpr {
  const isAnd = call.fn === 'and';
  const all = (isAnd ? conjuncts : disjuncts)(call);
  const deciding = all.find((part) => isLiteral(part, String(!isAnd)));
  if (deciding) return deciding;
  const parts = uniqueExprs(all.filter((part) => !isLiteral(part, String(isAnd))));
  const common = !isAnd && parts.length > 1 && factored(parts);
  if (common) return common;
  const isSame =
    parts.length === call.args.length && parts.every((part, at) => part === call.args[at]);
  return isSame ? call : (isAnd ? allOf : anyOf)(parts);
}

/** `nullif(a, b)` is Spark's `if(a = b, NULL, a)`. */
function branchesOf(expr: TypedExpr): readonly TypedExpr[] | null {
  if (isCall(expr, 'nullif'))
    return [predicate('=', ...expr.args), literalOf(null, expr.type), expr.args[0]!];
  return isCall(expr, 'case') ? expr.args : null;
}

/** PushFoldableIntoBranches. The test then says nothing of the CASE, so none is inferred from it. */
function intoBranches(test: ExprOf<'call'>): TypedExpr | null {
  const at = test.args.findIndex((arg) => !isFoldable(arg));
  const parts = at >= 0 && isFoldable(test.args[1 - at]!) && branchesOf(test.args[at]!);
  if (!parts) return null;
  const isValue = (index: number): boolean => index % 2 === 1 || index === parts.length - 1;
  if (parts.filter((part, index) => isValue(index) && !isFoldable(part)).length > 1) return null;
  const tested = (value: TypedExpr): TypedExpr =>
    simplified({ ...test, args: test.args.with(at, value) });
  return {
    ...test,
    fn: 'case',
    args: parts.map((part, index) => (isValue(index) ? tested(part) : part)),
  };
}

export const simplified: (expr: TypedExpr) => TypedExpr = memoised((written) => {
  const expr = folded(mapArgs(written, simplified));
  if (isCall(expr, 'and', 'or')) return connected(expr);
  if (isCall(expr, '=', '<', '<=', '>', '>=')) return intoBranches(expr) ?? expr;
  if (isCall(expr, 'not')) return negated(expr.args[0]!) ?? expr;
  return isCall(expr, 'in') && expr.args.length === 2 ? folded({ ...expr, fn: '=' }) : expr;
});

export const simplifyExpressions: Rule = (plan) =>
  transformUp(plan, (node) => mapExprs(node, simplified));
