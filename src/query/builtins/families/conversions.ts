// Casts written as functions.
import type { SqlType } from '../../sql-type.js';
import type { Builtin, Family } from '../builtin.js';
import { resolveCast } from '../cast.js';
import { decimal } from '../type-classes.js';

const castingTo = (type: SqlType): Builtin => ({
  takes: 'any',
  takesUnknown: true,
  rewrite: ([value], dialect) => resolveCast(value!, type, false, dialect),
});

export const CONVERSIONS: Family = {
  boolean: castingTo({ kind: 'boolean' }),
  tinyint: castingTo({ kind: 'byte' }),
  smallint: castingTo({ kind: 'short' }),
  int: castingTo({ kind: 'int' }),
  bigint: castingTo({ kind: 'long' }),
  float: castingTo({ kind: 'float' }),
  double: castingTo({ kind: 'double' }),
  decimal: castingTo(decimal(10, 0)),
  string: castingTo({ kind: 'string' }),
  binary: castingTo({ kind: 'binary' }),
  date: castingTo({ kind: 'date' }),
  timestamp: castingTo({ kind: 'timestamp' }),
};
