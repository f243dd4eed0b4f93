// Short ways to make typed expressions and relations whose types need no coercion.
import type { Attribute, ExprOf, Named, Relation, TypedExpr } from './relation.js';
import { BOOLEAN, type SqlType } from './sql-type.js';

let lastId = 0;

/** Ids only tell attributes apart, so no result may depend on their values. */
export function newAttribute(name: string, type: SqlType): Attribute {
  return { kind: 'attribute', id: ++lastId, name, type };
}

export function literalOf(value: string | number | boolean | null, type: SqlType): TypedExpr {
  return { kind: 'literal', text: value === null ? null : String(value), type };
}

export function callOf(fn: string, type: SqlType, ...args: TypedExpr[]): TypedExpr {
  return { kind: 'call', fn, args, type };
}

export function predicate(fn: string, ...args: TypedExpr[]): TypedExpr {
  return callOf(fn, BOOLEAN, ...args);
}

/** The narrower `fn` keeps other calls possible where this answers false. */
export function isCall<Name extends string>(
  expr: TypedExpr,
  ...names: Name[]
): expr is ExprOf<'call'> & { readonly fn: Name } {
  return expr.kind === 'call' && names.includes(expr.fn as Name);
}

export const TRUE = literalOf(true, BOOLEAN);
export const FALSE = literalOf(false, BOOLEAN);

/** `and` and `or` take any number of arguments from two. */
export function allOf(conditions: readonly TypedExpr[]): TypedExpr {
  return conditions.length > 1 ? predicate('and', ...conditions) : (conditions[0] ?? TRUE);
}

export function anyOf(conditions: readonly TypedExpr[]): TypedExpr {
  return conditions.length > 1 ? predicate('or', ...conditions) : (conditions[0] ?? FALSE);
}

export function conjuncts(condition: TypedExpr | null): TypedExpr[] {
  if (!condition) return [];
  return isCall(condition, 'and') ? condition.args.flatMap(conjuncts) : [condition];
}

export function disjuncts(condition: TypedExpr): TypedExpr[] {
  return isCall(condition, 'or') ? condition.args.flatMap(disjuncts) : [condition];
}

export function passed(attribute: Attribute): Named {
  return { as: attribute, value: attribute };
}

export function isPassed({ as, value }: Named): boolean {
  return value.kind === 'attribute' && value.id === as.id;
}

export function named(name: string, value: TypedExpr): Named {
  return { as: newAttribute(name, value.type), value };
}

export function projected(child: Relation, columns: readonly Named[]): Relation {
  return { kind: 'project', child, columns };
}

export function filtered(child: Relation, conditions: readonly TypedExpr[]): Relation {
  return conditions.length > 0 ? { kind: 'filter', child, condition: allOf(conditions) } : child;
}
