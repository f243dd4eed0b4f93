import { isAtLeast } from '../../spark/cluster.js';
import { literalOf } from '../build.js';
import { castString } from '../builtins/cast.js';
import { resolveCast } from '../builtins/index.js';
import type { TypedExpr } from '../relation.js';
import { QueryError, type Span } from '../span.js';
import { STRING, UNKNOWN } from '../sql-type.js';
import type { Expression, ExpressionOf } from '../sql/syntax.js';
import { resolveFunction, resolveStruct } from './calls.js';
import { dotted, folded } from './columns.js';
import { findName, memberOf, unknownColumn, unknownPart } from './names.js';
import { located, wording, type Scope, type Session } from './scope.js';
import { resolveSubquery } from './subqueries.js';
import { applied } from './typing.js';

/** Functions that may be written without parentheses, where no column has the name. */
const BARE_FUNCTIONS = new Map([
  ['current_date', 'current_date'],
  ['current_timestamp', 'current_timestamp'],
  ['current_user', 'current_user'],
  ['session_user', 'current_user'],
  ['user', 'current_user'],
  ['grouping__id', 'grouping_id'],
]);
const MOMENTS = /^(epoch|now|today|tomorrow|yesterday)$/i;

function unmodelled(what: string, args: TypedExpr[], span: Span): TypedExpr {
  const reason = `${what} is not modelled. Write the expression without it, or compute the value into a column of the table.`;
  return { kind: 'opaque', args, type: UNKNOWN, reason, span };
}

function resolveColumn({ parts, span }: ExpressionOf<'name'>, scope: Scope): TypedExpr {
  const column = findName(parts, scope);
  if (column) return column;
  const name = BARE_FUNCTIONS.get(folded(dotted(parts)));
  if (name) return resolveFunction({ kind: 'call', name, args: [], span }, scope);
  throw unknownColumn(parts, scope);
}

function resolveDatetime(
  { type: word, text, span }: ExpressionOf<'datetime'>,
  { dialect }: Session,
): TypedExpr {
  const type = { kind: word === 'date' || word === 'timestamp_ntz' ? word : 'timestamp' } as const;
  if (MOMENTS.test(text.trim())) return { ...unmodelled(`The literal '${text}'`, [], span), type };
  const value = castString(text, type, true, dialect.timeZone);
  if (value !== null) return { ...literalOf(value, type), span };
  const form = word === 'date' ? 'yyyy-MM-dd' : 'yyyy-MM-dd HH:mm:ss';
  throw new QueryError(`This is not a valid ${type.kind}. Write it as ${form}.`, span);
}

function doubledQuoteIsOne({ dialect: { cluster } }: Session): boolean {
  const legacy = cluster.conf['spark.sql.legacy.consecutiveStringLiterals.enabled'];
  return isAtLeast(cluster, 4, 1) && legacy?.toLowerCase() !== 'true';
}

/** Rows are compared by position, so their members get no names of their own. */
function resolveOperand(operand: Expression, scope: Scope): TypedExpr {
  if (operand.kind !== 'row') return resolveExpression(operand, scope);
  const items = operand.items.map((value, at): Expression => {
    const { span } = value;
    return { kind: 'alias', value, names: [{ text: `col${at + 1}`, span }], span };
  });
  return resolveStruct(items, scope, operand);
}

function resolveIndex({ value, index, span }: ExpressionOf<'index'>, scope: Scope): TypedExpr {
  const [whole, part] = [resolveExpression(value, scope), resolveExpression(index, scope)];
  const { type } = whole;
  if (type.kind === 'unknown') return unknownPart(whole, part, span);
  const hasMembers = (type.kind === 'array' ? type.element : type).kind === 'struct';
  return hasMembers && index.kind === 'string'
    ? memberOf(scope.session, whole, index, span)
    : applied(scope.session, 'getitem', [whole, part], span);
}

function resolveByKind(expression: Expression, scope: Scope): TypedExpr {
  const { session } = scope;
  const { span } = expression;
  switch (expression.kind) {
    case 'name':
      return resolveColumn(expression, scope);
    case 'literal':
      return expression;
    case 'string':
      return {
        ...literalOf(doubledQuoteIsOne(session) ? expression.text : expression.joined, STRING),
        span,
      };
    case 'datetime':
      return resolveDatetime(expression, session);
    case 'operator':
      return applied(
        session,
        expression.fn,
        expression.args.map((arg) => resolveOperand(arg, scope)),
        span,
      );
    case 'call':
      return resolveFunction(expression, scope);
    case 'cast': {
      const value = resolveExpression(expression.value, scope);
      if (expression.type.kind === 'unknown')
        return unmodelled(`The type in ${wording(session, span)}`, [value], span);
      const cast = located(span, () =>
        resolveCast(value, expression.type, expression.isTry, session.dialect),
      );
      return cast === value ? value : { ...cast, span };
    }
    case 'member':
      return memberOf(session, resolveExpression(expression.value, scope), expression.name, span);
    case 'index':
      return resolveIndex(expression, scope);
    case 'row':
      return resolveStruct(expression.items, scope, expression);
    case 'subquery':
      return resolveSubquery(expression, scope);
    case 'unmodelled':
      return unmodelled(
        expression.what,
        expression.args.map((arg) => resolveExpression(arg, scope)),
        span,
      );
    case 'star':
      throw new QueryError(
        '"*" stands only in a select list, or among the arguments of a function.',
        span,
      );
    case 'lambda':
      throw new QueryError(
        'A lambda stands only among the arguments of a function, such as transform().',
        span,
      );
    case 'alias': {
      const [name] = expression.names;
      throw new QueryError(
        `"${name!.text}" would be an alias, which cannot stand here. Is a comma or an operator missing?`,
        name!.span,
      );
    }
  }
}

export function resolveExpression(expression: Expression, scope: Scope): TypedExpr {
  const { budget, outline } = scope.session;
  budget.spend('expressions', expression.span);
  const value =
    scope.asKey?.(expression) ??
    budget.within(expression.span, () => resolveByKind(expression, scope));
  outline.exprs.push({ syntax: expression, value, sight: scope });
  return value;
}
