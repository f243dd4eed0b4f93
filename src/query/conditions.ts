// The tests of a column against literals, which a reader can make by itself or on a file's folder.
import type { Condition } from '../spark/shuffle.js';
import { isNested, type Field } from '../spark/types.js';
import { isCall } from './build.js';
import type { RelationOf, TypedExpr } from './relation.js';

/** The table's column for each attribute, by id. */
export type ColumnFields = ReadonlyMap<number, Field>;

export function fieldsOf({ table, output }: RelationOf<'scan'>): ColumnFields {
  const named = new Map(table.fields.map((field) => [field.name, field]));
  return new Map(output.map(({ id, name }) => [id, named.get(name)!]));
}

const MIRRORED = { '=': '=', '<': '>', '<=': '>=', '>': '<', '>=': '<=' } as const;

const NEGATED: Partial<Record<Condition['test'], Condition['test']>> = {
  '=': '!=',
  in: 'not in',
  'is null': 'is not null',
};

export function flatField(expr: TypedExpr, fields: ColumnFields): Field | null {
  const field = expr.kind === 'attribute' ? fields.get(expr.id) : undefined;
  return field && !isNested(field.type) ? field : null;
}

/** Null for any other test. */
export function toCondition(test: TypedExpr, fields: ColumnFields): Condition | null {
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
