import { sqlTypeName, VOID, type SqlType } from '../../sql-type.js';
import { constant } from '../arguments.js';
import type { Family } from '../builtin.js';
import { holds } from '../type-classes.js';

const SQL_NAMES: Readonly<Record<string, string>> = {
  byte: 'tinyint',
  short: 'smallint',
  long: 'bigint',
};

/** An interval's name has the fields that it was written with, which a SqlType does not keep. */
function hasInterval(type: SqlType): boolean {
  return holds(type, 'day-time interval') || holds(type, 'year-month interval');
}

export const INSPECTION: Family = {
  typeof: {
    takes: 'any',
    gives: 'string',
    limit: () => 'of an interval',
    rewrite: ([value]) =>
      hasInterval(value!.type)
        ? undefined
        : constant(
            sqlTypeName(value!.type).replace(/\b\w+\b(?!:)/g, (name) => SQL_NAMES[name] ?? name),
          ),
  },
  raise_error: { takes: 'string', gives: VOID, toleratesNull: true },
  assert_true: { takes: 'boolean, string?', gives: VOID, toleratesNull: true },
};
