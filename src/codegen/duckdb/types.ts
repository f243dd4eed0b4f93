// How DuckDB holds each of Spark's types. A timestamp is its instant in UTC, in a TIMESTAMP, so that
// DuckDB's own time zone never matters. An interval is its count of months or microseconds.
import type { SqlType, StructMember } from '../../query/sql-type.js';

const NAMES = {
  boolean: 'BOOLEAN',
  byte: 'TINYINT',
  short: 'SMALLINT',
  int: 'INTEGER',
  long: 'BIGINT',
  float: 'FLOAT',
  double: 'DOUBLE',
  string: 'VARCHAR',
  binary: 'BLOB',
  date: 'DATE',
  timestamp: 'TIMESTAMP',
  timestamp_ntz: 'TIMESTAMP',
  void: 'BOOLEAN',
  unknown: 'VARCHAR',
  'year-month interval': 'INTEGER',
  'day-time interval': 'BIGINT',
};

export function quoteName(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** Quoted. DuckDB refuses names that are empty or alike but for case, so those go by position. */
function memberNames(fields: readonly StructMember[]): string[] {
  const names = fields.map(({ name }) => name);
  const isUsable =
    new Set(names.map((name) => name.toLowerCase())).size === names.length &&
    names.every((name) => name !== '' && !name.includes('\0'));
  return names.map((name, at) => quoteName(isUsable ? name : `m${at}`));
}

export function duckType(type: SqlType): string {
  switch (type.kind) {
    case 'decimal':
      return `DECIMAL(${type.precision},${type.scale})`;
    case 'array':
      return `${duckType(type.element)}[]`;
    case 'map':
      return `MAP(${duckType(type.key)}, ${duckType(type.value)})`;
    case 'struct': {
      const members = memberNames(type.fields).map(
        (name, at) => `${name} ${duckType(type.fields[at]!.type)}`,
      );
      // DuckDB has no struct without members.
      return `STRUCT(${members.join(', ') || 'nothing BOOLEAN'})`;
    }
    default:
      return NAMES[type.kind];
  }
}

/** DuckDB's own cast, which costs nothing where the type is already right. */
export function typed(sql: string, type: SqlType): string {
  return `CAST(${sql} AS ${duckType(type)})`;
}

/** A struct of this type, from its members' SQL. */
export function structOf(fields: readonly StructMember[], values: readonly string[]): string {
  const members = memberNames(fields).map((name, at) => `${name} := ${values[at]}`);
  return `struct_pack(${members.join(', ') || 'nothing := true'})`;
}

export function memberOf(struct: string, index: number): string {
  return `struct_extract_at(${struct}, ${index + 1})`;
}
