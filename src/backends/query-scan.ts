// A shuffle that reads files directly is counted by the same scan as one that flags describe.
import { conjuncts, isCall } from '../query/build.js';
import type { QueryShuffle, ShuffleInput } from '../planner/planned-query.js';
import type { Relation, TypedExpr } from '../query/relation.js';
import { storedType } from '../query/sql-type.js';
import { outputOf } from '../query/walk.js';
import type { Condition, Shuffle, Side, Table } from '../spark/shuffle.js';
import { isNested, sameType, type Field } from '../spark/types.js';

/** Rows that are a table's, filtered: with the table's column for each attribute. */
interface PlainRows {
  readonly table: Table;
  readonly fields: ReadonlyMap<number, Field>;
  readonly where: readonly Condition[];
}

const MIRRORED = { '=': '=', '<': '>', '<=': '>=', '>': '<', '>=': '<=' } as const;
const NEGATED: Partial<Record<Condition['test'], Condition['test']>> = {
  '=': '!=',
  in: 'not in',
  'is null': 'is not null',
};

function flatField(expr: TypedExpr, fields: PlainRows['fields']): Field | null {
  const field = expr.kind === 'attribute' ? fields.get(expr.id) : undefined;
  return field && !isNested(field.type) ? field : null;
}

function toCondition(test: TypedExpr, fields: PlainRows['fields']): Condition | null {
  if (test.kind !== 'call') return null;
  if (test.fn === 'not') {
    const condition = toCondition(test.args[0]!, fields);
    const negated = condition && NEGATED[condition.test];
    return negated ? { ...condition, test: negated } : null;
  }
  const isMirrored = test.fn in MIRRORED && test.args[0]!.kind === 'literal';
  const [subject, ...operands] = isMirrored ? test.args.toReversed() : test.args;
  const field = subject && flatField(subject, fields);
  const values = operands.flatMap((operand) =>
    operand.kind === 'literal' ? (operand.text ?? []) : [],
  );
  if (!field || values.length < operands.length) return null;
  if (isCall(test, 'isnull', 'isnotnull'))
    return { field, test: test.fn === 'isnull' ? 'is null' : 'is not null', values };
  if (isMirrored) return { field, test: MIRRORED[test.fn as keyof typeof MIRRORED], values };
  return isCall(test, '=', '<', '<=', '>', '>=', 'in') ? { field, test: test.fn, values } : null;
}

function plainRows(node: Relation): PlainRows | null {
  if (node.kind === 'scan') {
    const named = new Map(node.table.fields.map((field) => [field.name, field]));
    const fields = new Map(node.output.map(({ id, name }) => [id, named.get(name)!]));
    return { table: node.table, fields, where: [] };
  }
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
