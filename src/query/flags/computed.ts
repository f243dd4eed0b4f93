// Tables with a column for each SQL key, and without the rows that SQL conditions rule out. The
// rest of the flags then describe a shuffle of those, as of any table.
import type { List, ShuffleOptions } from '../../contract/options.js';
import { mayBeMissingColumn } from '../../data/file-formats/wrong-guess.js';
import { InputError, LocatedError } from '../../errors.js';
import type { Table } from '../../spark/shuffle.js';
import { newAttribute } from '../build.js';
import type { Dialect } from '../dialect.js';
import type { RelationOf, TypedExpr } from '../relation.js';
import { resolveExprList } from '../resolve/resolve-flags.js';
import { QueryError } from '../span.js';
import { sqlTypeName, storedType } from '../sql-type.js';
import { caretMessage } from '../sql/positions.js';
import { toArray } from './lists.js';
import { isSqlCondition, isSqlKey, keyEntries } from './sql-spellings.js';

export interface ComputedTable {
  /** With the computed columns last, each named by its SQL. */
  readonly table: Table;
  readonly scan: RelationOf<'scan'>;
  readonly columns: ReadonlyMap<string, TypedExpr>;
  readonly conditions: readonly TypedExpr[];
}

function scanOf(table: Table): RelationOf<'scan'> {
  return {
    kind: 'scan',
    table,
    output: table.fields.map(({ name, type }) => newAttribute(name, type)),
  };
}

function resolveOne(
  flag: string,
  text: string,
  scan: RelationOf<'scan'>,
  dialect: Dialect,
): TypedExpr {
  try {
    const [first, ...others] = resolveExprList(text, scan, dialect);
    if (first && others.length === 0) return first.value;
  } catch (error) {
    if (!(error instanceof QueryError)) throw error;
    throw mayBeMissingColumn(new LocatedError(caretMessage(flag, text, error)));
  }
  throw new InputError(`${flag} "${text}" is not one expression.`);
}

/** It filters the first table on which it can be read. */
function resolveCondition(
  text: string,
  [scan, ...others]: readonly RelationOf<'scan'>[],
  dialect: Dialect,
): { scan: RelationOf<'scan'>; condition: TypedExpr } {
  let condition: TypedExpr;
  try {
    condition = resolveOne('--where', text, scan!, dialect);
  } catch (error) {
    if (others.length === 0) throw error;
    try {
      return resolveCondition(text, others, dialect);
    } catch {
      throw error;
    }
  }
  if (['boolean', 'unknown'].includes(condition.type.kind)) return { scan: scan!, condition };
  throw new InputError(
    `--where "${text}" is ${sqlTypeName(condition.type)}, and no condition. Compare it with something.`,
  );
}

/** The tables, and the options that mean the same on them with no SQL. */
export function computeTables<Options extends ShuffleOptions>(
  options: Options,
  tables: readonly Table[],
  dialect: Dialect,
): { computed: ComputedTable[]; plain: Options } {
  const scans = tables.map(scanOf);
  const where = toArray(options.where);
  const sqlWhere = where.filter((text) => isSqlCondition(text, tables));
  const conditions = sqlWhere.map((text) => resolveCondition(text, scans, dialect));
  const entriesOf = (list: List | undefined, table?: Table): readonly string[] | undefined =>
    list === undefined || !table ? undefined : keyEntries(list, table);
  const [key, joinKey] = [entriesOf(options.key, tables[0]), entriesOf(options.joinKey, tables[1])];
  const computed = scans.map((scan, at): ComputedTable => {
    const [flag, entries = []] = at > 0 && joinKey ? ['--join-key', joinKey] : ['--key', key];
    const columns = new Map(
      entries
        .filter((entry) => isSqlKey(entry, scan.table))
        .map((entry) => [entry, resolveOne(flag, entry, scan, dialect)]),
    );
    const added = [...columns].map(([name, { type }]) => ({ name, type: storedType(type) }));
    return {
      table: { ...scan.table, fields: [...scan.table.fields, ...added] },
      scan,
      columns,
      conditions: conditions.filter((one) => one.scan === scan).map((one) => one.condition),
    };
  });
  const plain = {
    ...options,
    key,
    joinKey,
    where: where.filter((text) => !sqlWhere.includes(text)),
  };
  return { computed, plain };
}
