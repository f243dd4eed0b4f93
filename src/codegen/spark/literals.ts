// Types and constants as Spark SQL.
import type { ExprOf } from '../../query/relation.js';
import { sameSqlType, type SqlType } from '../../query/sql-type.js';
import { decimalText } from '../../spark/decimal.js';
import { identifier, stringLiteral } from '../sql-text.js';
import { sql, type Sql } from '../sql-words.js';

const NUMBER_SUFFIXES = { byte: 'Y', short: 'S', int: '', long: 'L', double: 'D' };
const PLAIN_NUMBER = /^-?\d+(\.\d+)?$/;
const DAY_MICROS = 86_400_000_000n;
const TIME_UNITS = [
  ['HOUR', 3_600_000_000n],
  ['MINUTE', 60_000_000n],
  ['SECOND', 1_000_000n],
] as const;

export function printType(type: SqlType): string {
  switch (type.kind) {
    case 'byte':
      return 'TINYINT';
    case 'short':
      return 'SMALLINT';
    case 'long':
      return 'BIGINT';
    case 'decimal':
      return `DECIMAL(${type.precision},${type.scale})`;
    case 'year-month interval':
      return 'INTERVAL YEAR TO MONTH';
    case 'day-time interval':
      return type.isWholeDays ? 'INTERVAL DAY' : 'INTERVAL DAY TO SECOND';
    case 'array':
      return `ARRAY<${printType(type.element)}>`;
    case 'map':
      return `MAP<${printType(type.key)}, ${printType(type.value)}>`;
    case 'struct': {
      const members = type.fields.map((one) => `${identifier(one.name)}: ${printType(one.type)}`);
      // Spark reads `<>` as one token.
      return `STRUCT<${members.join(', ') || ' '}>`;
    }
    default:
      return type.kind.toUpperCase();
  }
}

/** The type that Spark gives to these digits with BD after them. */
export function typeOfDigits(text: string): SqlType | null {
  if (!PLAIN_NUMBER.test(text)) return null;
  const [whole = '', fraction = ''] = text.replace('-', '').split('.');
  const precision = Math.max(fraction.length, String(BigInt(whole + fraction)).length);
  return { kind: 'decimal', precision, scale: fraction.length };
}

function printDuration(micros: bigint, isWholeDays: boolean): Sql {
  if (isWholeDays) return sql`${`INTERVAL ${micros / DAY_MICROS} DAY`}`;
  const unit = TIME_UNITS.find(([, size]) => micros % size === 0n);
  const amount = unit ? `${micros / unit[1]} ${unit[0]}` : `${decimalText(micros, 6)} SECOND`;
  return sql`${`INTERVAL ${amount}`}`;
}

export function printLiteral({ text, type }: ExprOf<'literal'>): Sql {
  const castFrom = (value: string): Sql => sql`CAST(${value} AS ${printType(type)})`;
  if (text === null)
    return type.kind === 'void' || type.kind === 'unknown' ? sql`NULL` : castFrom('NULL');
  const quoted = stringLiteral(text);
  switch (type.kind) {
    case 'string':
      return sql`${quoted}`;
    case 'boolean':
      return text === 'true' || text === 'false' ? sql`${text}` : castFrom(quoted);
    case 'binary':
      return sql`X${stringLiteral(text.slice('0x'.length))}`;
    case 'date':
      return sql`DATE ${quoted}`;
    case 'timestamp':
      return sql`TIMESTAMP ${stringLiteral(`${text}Z`)}`;
    case 'timestamp_ntz':
      return sql`TIMESTAMP_NTZ ${quoted}`;
    case 'year-month interval':
      return sql`${`INTERVAL ${BigInt(text)} MONTH`}`;
    case 'day-time interval':
      return printDuration(BigInt(text), type.isWholeDays);
    case 'decimal': {
      const own = typeOfDigits(text);
      if (!own) return castFrom(quoted);
      return sameSqlType(own, type) ? sql`${text}BD` : castFrom(`${text}BD`);
    }
    case 'byte':
    case 'short':
    case 'int':
    case 'long':
    case 'double':
      return PLAIN_NUMBER.test(text) ? sql`${text}${NUMBER_SUFFIXES[type.kind]}` : castFrom(quoted);
    default:
      return castFrom(quoted);
  }
}
