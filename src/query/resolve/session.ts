import type { Dialect } from '../dialect.js';
import { Budget } from './budget.js';
import { resolveExpression } from './expressions.js';
import { Outline } from './outline.js';
import { resolveQuery } from './queries.js';
import type { Session } from './scope.js';

export function startSession(
  { text, bindings }: Pick<Session, 'text' | 'bindings'>,
  findTable: Session['findTable'],
  dialect: Dialect,
  outline = new Outline(),
): Session {
  const session: Session = {
    text,
    dialect,
    bindings,
    findTable,
    budget: new Budget(),
    outline,
    cteScopes: new Map(),
    open: new Set(),
    unknownCalls: new Map(),
    query: (query, outer) => resolveQuery(session, query, outer),
    expression: resolveExpression,
  };
  return session;
}
