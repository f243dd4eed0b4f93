// The rules for types that belong to clauses and not to functions.
import { isCall, named, passed, projected } from '../build.js';
import { castTo } from '../builtins/cast.js';
import { resolveCall, widerType } from '../builtins/index.js';
import type { Relation, TypedExpr } from '../relation.js';
import { QueryError, type Span } from '../span.js';
import { BOOLEAN, sameSqlType, sqlTypeName, type SqlType } from '../sql-type.js';
import type { Expression } from '../sql/syntax.js';
import { outputOf } from '../walk.js';
import { located, scopeOf, type Scope, type Session } from './scope.js';

export function applied(
  session: Session,
  fn: string,
  args: readonly TypedExpr[],
  span: Span,
): TypedExpr {
  const result = located(span, () => resolveCall(fn, args, session.dialect));
  return session.budget.grown(args.includes(result) ? result : { ...result, span }, args, span);
}

export function resolveCondition(expression: Expression, scope: Scope): TypedExpr {
  const condition = scope.session.expression(expression, scope);
  const { type } = condition;
  if (type.kind === 'boolean' || type.kind === 'unknown')
    return castTo(condition, BOOLEAN, scope.session.dialect);
  throw new QueryError(
    `${scope.clause} needs a condition that is true or false, but this is ${sqlTypeName(type)}.`,
    expression.span,
  );
}

/** `what` starts a sentence. */
export function commonType(session: Session, types: SqlType[], what: string, span: Span): SqlType {
  if (types.every((type) => sameSqlType(type, types[0]!))) return types[0]!;
  const type = widerType(types, session.dialect);
  if (type) return type;
  const names = [...new Set(types.map(sqlTypeName))].join(' and ');
  throw new QueryError(`${what} mixes ${names}. Cast them to one type.`, span);
}

export function hasTypes(relation: Relation, types: readonly SqlType[]): boolean {
  return outputOf(relation).every(({ type }, at) => sameSqlType(type, types[at]!));
}

export function withTypes(
  session: Session,
  relation: Relation,
  types: readonly SqlType[],
): Relation {
  if (hasTypes(relation, types)) return relation;
  const columns = outputOf(relation).map((attribute, at) => {
    const value = castTo(attribute, types[at]!, session.dialect);
    return value === attribute ? passed(attribute) : named(attribute.name, value);
  });
  return projected(relation, columns);
}

const ARITHMETIC = {
  '+': (a: bigint, b: bigint) => a + b,
  '-': (a: bigint, b: bigint) => a - b,
  '*': (a: bigint, b: bigint) => a * b,
};

function integerOf(expr: TypedExpr): bigint | null {
  if (expr.kind === 'literal') return /^-?\d+$/.test(expr.text ?? '') ? BigInt(expr.text!) : null;
  if (expr.kind === 'cast') return integerOf(expr.args[0]);
  if (!isCall(expr, '+', '-', '*')) return null;
  const [a = null, b = null] = expr.args.map(integerOf);
  return a === null || b === null ? null : BigInt.asIntN(64, ARITHMETIC[expr.fn](a, b));
}

export function resolveInteger(session: Session, expression: Expression, clause: string): bigint {
  const value = integerOf(session.expression(expression, scopeOf(session, clause, [])));
  if (value !== null) return value;
  throw new QueryError(`${clause} needs a whole number here, written out.`, expression.span);
}

const MAX_INT = 2 ** 31 - 1;

export function resolveCount(
  session: Session,
  expression: Expression,
  clause: string,
  least = 0,
): number {
  const count = Number(resolveInteger(session, expression, clause));
  if (count >= least && count <= MAX_INT) return count;
  throw new QueryError(`${clause} needs a number from ${least} to ${MAX_INT}.`, expression.span);
}
