import type { SqlType } from '../../query/sql-type.js';
import { parseDate, parseTimestamp } from '../../spark/calendar.js';
import { typed } from './types.js';

/** DuckDB's parser stops at a NUL, so that one character is computed. */
export function quoteText(text: string): string {
  const parts = text.split('\0').map((part) => `'${part.replaceAll("'", "''")}'`);
  return parts.length === 1 ? parts[0]! : `(${parts.join(' || chr(0) || ')})`;
}

export function dateOfDays(days: string): string {
  return `(DATE '1970-01-01' + ${days})`;
}

export function daysOfDate(date: string): string {
  return `CAST(${date} - DATE '1970-01-01' AS INTEGER)`;
}

/** `text` is spelled as in a KeyValue. */
export function printLiteral(text: string | null, type: SqlType): string {
  if (text === null) return typed('NULL', type);
  switch (type.kind) {
    case 'string':
      return quoteText(text);
    case 'boolean':
      return String(text === 'true');
    case 'binary':
      return `from_hex(${quoteText(text.slice(2))})`;
    case 'date':
      return dateOfDays(String(parseDate(text)));
    case 'timestamp':
    case 'timestamp_ntz':
      return `make_timestamp(CAST(${parseTimestamp(text)} AS BIGINT))`;
    case 'int':
      return /^\d+$/.test(text) ? text : typed(quoteText(text), type);
    default:
      return typed(quoteText(text), type);
  }
}
