// A join's condition as keys and the rest (ExtractEquiJoinKeys in patterns.scala).
import { allOf, callOf, conjuncts, isCall, literalOf, predicate } from '../../query/build.js';
import type { JoinChoice, RelationOf, TypedExpr } from '../../query/relation.js';
import type { SqlType } from '../../query/sql-type.js';
import { referencesOf } from '../../query/walk.js';
import { readsOnly } from './expressions.js';

export type JoinKeys = Pick<JoinChoice, 'leftKeys' | 'rightKeys' | 'residual'>;

const DEFAULT_TEXTS: Partial<Record<SqlType['kind'], string>> = {
  boolean: 'false',
  string: '',
  binary: '0x',
  date: '1970-01-01',
  timestamp: '1970-01-01 00:00:00',
  timestamp_ntz: '1970-01-01 00:00:00',
};

/** Literal.default. */
function defaultOf(type: SqlType): TypedExpr {
  if (type.kind === 'array' || type.kind === 'map') return callOf(type.kind, type);
  if (type.kind === 'struct') {
    const members = type.fields.flatMap((field) => [
      literalOf(field.name, { kind: 'string' }),
      defaultOf(field.type),
    ]);
    return callOf('named_struct', type, ...members);
  }
  if (type.kind === 'void' || type.kind === 'unknown') return literalOf(null, type);
  const zero = type.kind === 'decimal' ? (0).toFixed(type.scale) : '0';
  return literalOf(DEFAULT_TEXTS[type.kind] ?? zero, type);
}

/** A null is hashed as its type's default, beside a flag that tells the two apart. */
function nullSafeKeys(value: TypedExpr): TypedExpr[] {
  return [callOf('coalesce', value.type, value, defaultOf(value.type)), predicate('isnull', value)];
}

/** What the keys at `at` and `at + 1` stand for, if they are such a pair. */
export function nullSafeValue(keys: readonly TypedExpr[], at: number): TypedExpr | null {
  const [filled, flag] = [keys[at], keys[at + 1]];
  if (!filled || !flag || !isCall(filled, 'coalesce') || !isCall(flag, 'isnull')) return null;
  return filled.args[0] === flag.args[0] ? flag.args[0]! : null;
}

/** The two operands of an equality, the left side's first; null if they mix the sides. */
export function sidesOf(test: TypedExpr, join: RelationOf<'join'>): [TypedExpr, TypedExpr] | null {
  if (!isCall(test, '=', '<=>')) return null;
  const [a, b] = test.args as [TypedExpr, TypedExpr];
  if (test.fn === '=' && (referencesOf(a).length === 0 || referencesOf(b).length === 0))
    return null;
  if (readsOnly(a, join.left) && readsOnly(b, join.right)) return [a, b];
  return readsOnly(b, join.left) && readsOnly(a, join.right) ? [b, a] : null;
}

export function joinKeysOf(join: RelationOf<'join'>): JoinKeys {
  const [leftKeys, rightKeys, rest]: [TypedExpr[], TypedExpr[], TypedExpr[]] = [[], [], []];
  for (const test of conjuncts(join.condition)) {
    const sides = sidesOf(test, join);
    const asKeys = (value: TypedExpr): TypedExpr[] =>
      isCall(test, '<=>') ? nullSafeKeys(value) : [value];
    if (sides) {
      leftKeys.push(...asKeys(sides[0]));
      rightKeys.push(...asKeys(sides[1]));
    } else rest.push(test);
  }
  return { leftKeys, rightKeys, residual: rest.length > 0 ? allOf(rest) : null };
}
