// The expressions of `--key` and the conditions of `--where`.
import type { Dialect } from '../dialect.js';
import type { RelationOf, TypedExpr } from '../relation.js';
import { QueryError, type Span } from '../span.js';
import { parseExpressions } from '../sql/parse.js';
import { columnsOf } from './columns.js';
import { scopeOf } from './scope.js';
import { startSession } from './session.js';

function noSubquery({ span }: { span: Span }): never {
  throw new QueryError(
    'A flag cannot hold a subquery. Write the query in a .sql file, and analyse that.',
    span,
  );
}

/** Each expression between the commas, with its own text. Throws QueryError. */
export function resolveExprList(
  text: string,
  scan: RelationOf<'scan'>,
  dialect: Dialect,
): { text: string; value: TypedExpr }[] {
  const session = {
    ...startSession({ text, bindings: new Map() }, noSubquery, dialect),
    query: noSubquery,
  };
  const scope = scopeOf(session, 'a flag', columnsOf(scan.output));
  return parseExpressions(text, dialect.cluster.conf).map((expression) => ({
    text: text.slice(expression.span.start, expression.span.end),
    value: session.expression(expression, scope),
  }));
}
