// A shuffle that reads files directly is counted by the same scan as one that flags describe.
import { conjuncts } from '../query/build.js';
import { fieldsOf, flatField, toCondition, type ColumnFields } from '../query/conditions.js';
import type { QueryShuffle, ShuffleInput } from '../planner/planned-query.js';
import type { Relation } from '../query/relation.js';
import { storedType } from '../query/sql-type.js';
import { outputOf } from '../query/walk.js';
import type { Condition, Shuffle, Side, Table } from '../spark/shuffle.js';
import { sameType } from '../spark/types.js';

/** Rows that are a table's, filtered: with the table's column for each attribute. */
interface PlainRows {
  readonly table: Table;
  readonly fields: ColumnFields;
  readonly where: readonly Condition[];
}

function plainRows(node: Relation): PlainRows | null {
  if (node.kind === 'scan') return { table: node.table, fields: fieldsOf(node), where: [] };
  const below = (node.kind === 'project' || node.kind === 'filter') && plainRows(node.child);
  if (!below) return null;
  if (node.kind === 'project') {
    const passed = node.columns.flatMap(({ as, value }) => {
      const field = value.kind === 'attribute' && below.fields.get(value.id);
      return field ? [[as.id, field] as const] : [];
    });
    return { ...below, fields: new Map(passed) };
  }
  const where = conjuncts(node.condition).map((test) => toCondition(test, below.fields));
  if (!where.every((condition) => condition !== null)) return null;
  return { ...below, where: [...below.where, ...where] };
}

function plainSide({ rows, keys }: ShuffleInput): Side | null {
  const plain = plainRows(rows);
  if (!plain || keys.length === 0) return null;
  const key = keys.map((value) => flatField(value, plain.fields));
  const selected = outputOf(rows).map(({ id }) => plain.fields.get(id));
  if (!key.every((field) => field !== null) || !selected.every((field) => field !== undefined))
    return null;
  if (!key.every(({ type }, at) => sameType(type, storedType(keys[at]!.type)))) return null;
  return { table: plain.table, key, selected, where: plain.where, dropsNullKeys: false };
}

/** The same shuffle over the tables' own columns, or null if it takes more than a scan. */
export function asScanShuffle({ shuffle, operator, left, right }: QueryShuffle): Shuffle | null {
  const leftSide = plainSide(left);
  if (!leftSide) return null;
  if (shuffle.operation !== 'join') return { ...shuffle, left: leftSide };
  const isPlainJoin =
    operator.kind === 'join' &&
    !operator.exists &&
    !operator.choice?.residual &&
    !operator.choice?.isNullAware;
  const rightSide = isPlainJoin && plainSide(right!);
  return rightSide ? { ...shuffle, left: leftSide, right: rightSide } : null;
}
