import { counted } from '../../words.js';
import { castTo } from '../builtins/cast.js';
import type { TypedExpr } from '../relation.js';
import { QueryError } from '../span.js';
import { BOOLEAN } from '../sql-type.js';
import type { ExpressionOf } from '../sql/syntax.js';
import { outputOf } from '../walk.js';
import type { Scope } from './scope.js';
import { commonType, withTypes } from './typing.js';

export function resolveSubquery(subquery: ExpressionOf<'subquery'>, scope: Scope): TypedExpr {
  const { form, query, span } = subquery;
  const { session } = scope;
  const values = subquery.args.map((arg) => session.expression(arg, scope));
  const plan = session.budget.subquery(() => session.query(query, scope));
  const output = outputOf(plan);
  const wanted = form === 'scalar' ? 1 : values.length;
  if (form !== 'exists' && output.length !== wanted)
    throw new QueryError(
      `This subquery must give ${counted(wanted, 'column')}, but gives ${output.length}.`,
      query.span,
    );
  if (form !== 'in')
    return {
      kind: 'subquery',
      form,
      args: [],
      plan,
      type: form === 'scalar' ? output[0]!.type : BOOLEAN,
      span,
    };
  const types = values.map(({ type }, at) =>
    commonType(session, [type, output[at]!.type], 'IN', span),
  );
  const args = values.map((value, at) => castTo(value, types[at]!, session.dialect));
  const cast = withTypes(session, plan, types);
  session.outline.subqueries.set(cast, plan);
  return { kind: 'subquery', form, args, plan: cast, type: BOOLEAN, span };
}
