import type { Table } from '../../spark/shuffle.js';
import type { Dialect } from '../dialect.js';
import type { Relation } from '../relation.js';
import type { Script, TableReference } from '../sql/script.js';
import { startSession } from './session.js';
import { resolveMerge, resolveWrite } from './writes.js';

/** The script's query as Catalyst's analyzer leaves it. Throws QueryError. */
export function resolveScript(
  script: Script,
  findTable: (reference: TableReference) => Table,
  dialect: Dialect,
): Relation {
  const { statement } = script;
  const session = startSession(script, findTable, dialect);
  if (statement.kind === 'query') return session.query(statement, undefined);
  return statement.kind === 'write'
    ? resolveWrite(session, statement)
    : resolveMerge(session, statement);
}
