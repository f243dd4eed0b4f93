// The classes of types that Spark's rules speak of.
import type { SIMPLE_KINDS } from '../../contract/terms.js';
import type { FlatType } from '../../spark/types.js';
import type { SqlType } from '../sql-type.js';

export type PlainKind = (typeof SIMPLE_KINDS)[number];
export type TypeOf<Kind extends SqlType['kind']> = Extract<SqlType, { kind: Kind }>;
export type DecimalType = TypeOf<'decimal'>;

export const INTEGER_BITS: Readonly<Record<string, number>> = {
  byte: 8,
  short: 16,
  int: 32,
  long: 64,
};

const INTEGER_DIGITS: Readonly<Record<string, number>> = { byte: 3, short: 5, int: 10, long: 20 };

export function isIntegral({ kind }: SqlType): boolean {
  return kind in INTEGER_BITS;
}

export function isFloating({ kind }: SqlType): boolean {
  return kind === 'float' || kind === 'double';
}

export function isNumeric(type: SqlType): boolean {
  return isIntegral(type) || isFloating(type) || type.kind === 'decimal';
}

export function isTimestamp({ kind }: SqlType): boolean {
  return kind === 'timestamp' || kind === 'timestamp_ntz';
}

export function isDatetime(type: SqlType): boolean {
  return type.kind === 'date' || isTimestamp(type);
}

export function isInterval({ kind }: SqlType): boolean {
  return kind === 'year-month interval' || kind === 'day-time interval';
}

export function isFlat(type: SqlType): type is FlatType {
  return isNumeric(type) || isDatetime(type) || ['boolean', 'string', 'binary'].includes(type.kind);
}

/** The types directly within a nested type. */
export function innerTypes(type: SqlType): SqlType[] {
  if (type.kind === 'array') return [type.element];
  if (type.kind === 'map') return [type.key, type.value];
  return type.kind === 'struct' ? type.fields.map((field) => field.type) : [];
}

export function holds(type: SqlType, kind: SqlType['kind']): boolean {
  return type.kind === kind || innerTypes(type).some((inner) => holds(inner, kind));
}

export function decimal(precision: number, scale: number): DecimalType {
  return { kind: 'decimal', precision, scale };
}

/** The decimal that Spark takes a number of this type for (DecimalType.forType). */
export function asDecimal(type: SqlType): DecimalType {
  if (type.kind === 'decimal') return type;
  if (isIntegral(type)) return decimal(INTEGER_DIGITS[type.kind]!, 0);
  if (type.kind === 'float') return decimal(14, 7);
  return type.kind === 'double' ? decimal(30, 15) : decimal(38, 18);
}
