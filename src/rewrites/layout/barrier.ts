// Filters that hold Spark's optimizer back: it moves nothing past one that is not deterministic.
import { allOf, anyOf, callOf, literalOf, predicate } from '../../query/build.js';
import type { Relation, TypedExpr } from '../../query/relation.js';
import { INT, STRING } from '../../query/sql-type.js';
import { outputOf } from '../../query/walk.js';
import { int } from '../rewriter.js';

const TASK = callOf('spark_partition_id', INT);

/** Always true. */
export const FENCE = predicate('>=', TASK, int(0));

/** `wanted`, as a filter that Spark cannot move, and below which it can drop no column. */
export function barrier(rows: Relation, wanted: TypedExpr = FENCE): TypedExpr {
  const columns = outputOf(rows);
  const fields = columns.map(({ name, type }) => ({ name, type }));
  const members = columns.flatMap((column) => [literalOf(column.name, STRING), column]);
  const wholeRow = callOf('named_struct', { kind: 'struct', fields }, ...members);
  const text: TypedExpr = { kind: 'cast', args: [wholeRow], type: STRING };
  const never = allOf([predicate('<', TASK, int(0)), predicate('=', text, literalOf('', STRING))]);
  return anyOf([wanted, never]);
}
