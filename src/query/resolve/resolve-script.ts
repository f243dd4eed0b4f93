import type { StoredTable, Table } from '../../spark/shuffle.js';
import type { Dialect } from '../dialect.js';
import type { Relation } from '../relation.js';
import type { Script, TableReference } from '../sql/script.js';
import type { Outline } from './outline.js';
import { startSession } from './session.js';
import { resolveMerge, resolveWrite } from './writes.js';

/** The script's query as Catalyst's analyzer leaves it. It fills in the outline. Throws QueryError. */
export function resolveScript(
  script: Script,
  findTable: (reference: TableReference) => Table,
  dialect: Dialect,
  outline?: Outline,
  target: StoredTable | null = null,
): Relation {
  const { statement } = script;
  const session = startSession(script, findTable, dialect, outline);
  if (statement.kind === 'query') return session.query(statement, undefined);
  return statement.kind === 'write'
    ? resolveWrite(session, statement, target)
    : resolveMerge(session, statement);
}
