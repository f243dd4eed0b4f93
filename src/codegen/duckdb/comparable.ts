// Values in a form in which those that Spark counts as equal are equal, and no others.
import { holds, innerTypes } from '../../query/builtins/type-classes.js';
import type { SqlType } from '../../query/sql-type.js';
import { fill } from './template.js';
import { memberOf } from './types.js';

/** DuckDB hashes a wider decimal by halves, which makes -1 and 0 alike. */
const NARROW_DIGITS = 18;

/** With `-0.0` as 0, one NaN, and a map as its entries in the order of their keys. */
function canonical(sql: string, type: SqlType, hidesDoubles: boolean): string {
  const inner = (part: string, own: SqlType): string => canonical(part, own, hidesDoubles);
  switch (type.kind) {
    case 'float':
    case 'double':
      if (hidesDoubles && type.kind === 'double') return `(${sql} IS NULL)`;
      return fill(`CASE WHEN isnan($0) THEN 'nan' WHEN $0 = 0 THEN 0 ELSE $0 END`, sql);
    case 'array':
      return `list_transform(${sql}, lambda e: ${inner('e', type.element)})`;
    case 'map':
      return inner(entriesOf(sql), entriesType(type));
    case 'struct': {
      if (type.fields.length === 0) return sql;
      const members = type.fields.map(
        (field, at) => `m${at} := ${inner(memberOf('$0', at), field.type)}`,
      );
      return fill(`CASE WHEN $0 IS NOT NULL THEN struct_pack(${members.join(', ')}) END`, sql);
    }
    default:
      return sql;
  }
}

const entriesOf = (map: string): string => `list_sort(map_entries(${map}))`;

function entriesType({ key, value }: Extract<SqlType, { kind: 'map' }>): SqlType {
  const fields = [
    { name: 'key', type: key },
    { name: 'value', type: value },
  ];
  return { kind: 'array', element: { kind: 'struct', fields } };
}

/** 64 bits. With `hidesDoubles`, a double counts only as null or not. */
export function valueHash(sql: string, type: SqlType, hidesDoubles = false): string {
  // DuckDB's hash of a list or a struct does not tell every null and every nesting apart.
  const needsText =
    innerTypes(type).length > 0 || (type.kind === 'decimal' && type.precision > NARROW_DIGITS);
  const value = canonical(sql, type, hidesDoubles);
  return `hash(${needsText ? `CAST(${value} AS VARCHAR)` : value})`;
}

/** Mixed once more, as a sum of DuckDB's combined hashes could miss two rows that trade values. */
export function combinedHash(hashes: readonly string[]): string {
  return `hash(hash(${hashes.join(', ') || 'true'}))`;
}

/** A list of the doubles in a value, which is null if the value is. */
export function doublesIn(sql: string, type: SqlType): string {
  if (type.kind === 'double') return `[${sql}]`;
  if (type.kind === 'map') return doublesIn(entriesOf(sql), entriesType(type));
  if (type.kind === 'array')
    return `flatten(list_transform(${sql}, lambda e: ${doublesIn('e', type.element)}))`;
  const members = (type.kind === 'struct' ? type.fields : []).flatMap((field, at) =>
    holds(field.type, 'double') ? doublesIn(memberOf(sql, at), field.type) : [],
  );
  return `flatten([${members.join(', ')}]::DOUBLE[][])`;
}
