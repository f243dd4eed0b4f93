// Pieces of SQL that many spellings share. Their arguments may be parts of templates.
import { fill } from './template.js';

/** `sql`, unless one of the first `count` arguments is null. */
export function unlessNull(count: number, sql: string): string {
  const tests = Array.from({ length: count }, (_, at) => `$${at} IS NOT NULL`);
  return `CASE WHEN ${tests.join(' AND ')} THEN ${sql} END`;
}

/** Unlike greatest(), this keeps a null. */
export function notNegative(number: string): string {
  return fill('CASE WHEN $0 < 0 THEN 0 ELSE $0 END', number);
}

export function floorDivided(number: string, divisor: number): string {
  return fill(`($0 // ${divisor} - CAST($0 % ${divisor} < 0 AS INTEGER))`, number);
}

/** The strings of a list that are not null. DuckDB's own join takes only a constant separator. */
export function joinedBy(list: string, separator: string): string {
  const each = `list_aggr(list_transform($0, lambda part: $1 || part), 'string_agg', '')`;
  return fill(`substring(coalesce(${each}, ''), length($1) + 1)`, list, separator);
}

export function hasNull(list: string): string {
  return `(list_position(${list}, NULL) IS NOT NULL)`;
}
