// The types of expressions: those that a table can hold, and a few that only a query can make.
import { typeName, type FlatType, type SparkType } from '../spark/types.js';

export interface StructMember {
  readonly name: string;
  readonly type: SqlType;
}

export type SqlType =
  | FlatType
  /** Of a bare NULL. */
  | { readonly kind: 'void' }
  /** Of what a UDF returns. It may be cast to or compared with anything. */
  | { readonly kind: 'unknown' }
  /** A count of months. */
  | { readonly kind: 'year-month interval' }
  /** A count of microseconds. A date plus an interval of whole days is still a date. */
  | { readonly kind: 'day-time interval'; readonly isWholeDays: boolean }
  | { readonly kind: 'array'; readonly element: SqlType }
  | { readonly kind: 'map'; readonly key: SqlType; readonly value: SqlType }
  | { readonly kind: 'struct'; readonly fields: readonly StructMember[] };

export const BOOLEAN: SqlType = { kind: 'boolean' };
export const INT: SqlType = { kind: 'int' };
export const LONG: SqlType = { kind: 'long' };
export const DOUBLE: SqlType = { kind: 'double' };
export const STRING: SqlType = { kind: 'string' };
export const VOID: SqlType = { kind: 'void' };
export const UNKNOWN: SqlType = { kind: 'unknown' };

/** The table type that Spark stores and hashes in the same way. What is unknown counts as text. */
export function storedType(type: SqlType): SparkType {
  switch (type.kind) {
    case 'void':
      return { kind: 'boolean' };
    case 'unknown':
      return { kind: 'string' };
    case 'year-month interval':
      return { kind: 'int' };
    case 'day-time interval':
      return { kind: 'long' };
    case 'array':
      return { kind: 'array', element: storedType(type.element) };
    case 'map':
      return { kind: 'map', key: storedType(type.key), value: storedType(type.value) };
    case 'struct':
      return {
        kind: 'struct',
        fields: type.fields.map((field) => ({ name: field.name, type: storedType(field.type) })),
      };
    default:
      return type;
  }
}

export function sqlTypeName(type: SqlType): string {
  switch (type.kind) {
    case 'array':
      return `array<${sqlTypeName(type.element)}>`;
    case 'map':
      return `map<${sqlTypeName(type.key)},${sqlTypeName(type.value)}>`;
    case 'struct':
      return `struct<${type.fields.map((field) => `${field.name}:${sqlTypeName(field.type)}`).join(',')}>`;
    case 'decimal':
      return typeName(type);
    default:
      return type.kind;
  }
}

export function sameSqlType(a: SqlType, b: SqlType): boolean {
  return a === b || sqlTypeName(a) === sqlTypeName(b);
}
