import type { Dialect } from '../../query/dialect.js';
import type { SqlType } from '../../query/sql-type.js';
import { duckType } from './types.js';

/** Spark's cast of `sql`, which may be part of a template. */
export function printCast(
  sql: string,
  _from: SqlType,
  to: SqlType,
  dialect: Dialect,
  isTry = false,
): string {
  return `${isTry || !dialect.ansi ? 'TRY_CAST' : 'CAST'}(${sql} AS ${duckType(to)})`;
}
