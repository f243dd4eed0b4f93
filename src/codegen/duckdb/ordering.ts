import type { SqlType } from '../../query/sql-type.js';
import { fill } from './template.js';
import { memberOf } from './types.js';

function nullFirst(sql: string, type: SqlType): string {
  return fill(`struct_pack(present := $0 IS NOT NULL, v := ${sortable('$0', type)})`, sql);
}

/** A value that DuckDB orders as Spark orders `sql`: within an array or a struct, null is least. */
export function sortable(sql: string, type: SqlType): string {
  if (type.kind === 'array')
    return `list_transform(${sql}, lambda e: ${nullFirst('e', type.element)})`;
  if (type.kind !== 'struct' || type.fields.length === 0) return sql;
  const members = type.fields.map(
    (field, at) => `m${at} := ${nullFirst(memberOf('$0', at), field.type)}`,
  );
  return fill(`CASE WHEN $0 IS NOT NULL THEN struct_pack(${members.join(', ')}) END`, sql);
}
