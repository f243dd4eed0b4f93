// When two expressions or two plans mean the same (Catalyst's `canonicalized`).
import { isRandom } from '../../query/builtins/index.js';
import type { Attribute, Relation, TypedExpr } from '../../query/relation.js';
import { sqlTypeName } from '../../query/sql-type.js';
import { childrenOf, exprsOf, memoised, outputOf } from '../../query/walk.js';

const COMMUTATIVE = new Set(['=', '<=>', 'and', 'or', '*']);
const MIRRORED: Partial<Record<string, string>> = { '>': '<', '>=': '<=' };

let lastSerial = 0;
const serialOf = memoised<object, number>(() => ++lastSerial);

interface Naming {
  attribute(attribute: Attribute): string;
  plan(plan: Relation): number;
  part(expr: TypedExpr): string;
}

function spelled(expr: TypedExpr, naming: Naming): string {
  if (expr.kind === 'attribute') return naming.attribute(expr);
  if (expr.kind === 'literal') return `${sqlTypeName(expr.type)}${JSON.stringify(expr.text)}`;
  const args = expr.args.map((arg) => naming.part(arg));
  switch (expr.kind) {
    case 'call': {
      if (isRandom(expr.fn)) return `random${serialOf(expr)}`;
      const mirrored = MIRRORED[expr.fn];
      if (mirrored) return `${mirrored}(${args.reverse().join()})`;
      return `${expr.fn}(${(COMMUTATIVE.has(expr.fn) ? args.sort() : args).join()})`;
    }
    case 'cast':
      return `${expr.isTry ? 'try ' : ''}${sqlTypeName(expr.type)}(${args.join()})`;
    case 'member':
      return `${args.join()}.${expr.index}`;
    case 'lambda':
      return `${expr.parameters.map(({ id }) => id).join()}->${args.join()}`;
    case 'opaque':
      return `opaque${expr.span?.start ?? serialOf(expr)}(${args.join()})`;
    case 'subquery':
      return `${expr.form}${naming.plan(expr.plan)}(${args.join()})`;
  }
}

/** Equal for expressions that give the same value on the same row. */
export const exprKey: (expr: TypedExpr) => string = memoised((expr) =>
  spelled(expr, { attribute: ({ id }) => `#${id}`, plan: serialOf, part: exprKey }),
);

export function sameExpr(a: TypedExpr, b: TypedExpr): boolean {
  return exprKey(a) === exprKey(b);
}

export function sameExprs(a: readonly TypedExpr[], b: readonly TypedExpr[]): boolean {
  return a.length === b.length && a.every((expr, at) => sameExpr(expr, b[at]!));
}

/** The first of each set of equal expressions. */
export function uniqueExprs(exprs: Iterable<TypedExpr>): TypedExpr[] {
  const first = new Map<string, TypedExpr>();
  for (const expr of exprs) if (!first.has(exprKey(expr))) first.set(exprKey(expr), expr);
  return [...first.values()];
}

export function without(exprs: readonly TypedExpr[], others: readonly TypedExpr[]): TypedExpr[] {
  const keys = new Set(others.map(exprKey));
  return exprs.filter((expr) => !keys.has(exprKey(expr)));
}

export function isSubset(exprs: readonly TypedExpr[], others: readonly TypedExpr[]): boolean {
  return without(exprs, others).length === 0;
}

/** What an operator holds beside its children and its expressions. */
function settingsOf(relation: Relation): string {
  const { kind } = relation;
  if (kind === 'scan')
    return JSON.stringify([relation.table.name, relation.output.map(({ name }) => name)]);
  if (kind === 'opaque') return String(relation.span?.start ?? serialOf(relation));
  return JSON.stringify(relation, (name, value: unknown) => {
    if (['child', 'left', 'right', 'children'].includes(name) && typeof value === 'object') return;
    if (name === 'span' || name === 'blindSpot') return;
    if (name === 'offset' && typeof value === 'object') return exprKey(value as TypedExpr);
    if (typeof value === 'bigint') return String(value);
    return value !== null && typeof value === 'object' && 'type' in value ? 0 : value;
  });
}

/** Gives equal numbers to plans that give the same rows, whatever their columns' ids and names. */
export function planNumbering(): (plan: Relation) => number {
  const numbers = new Map<string, number>();
  const numberOf: (plan: Relation) => number = memoised((plan) => {
    const children = childrenOf(plan);
    const places = new Map(children.flatMap(outputOf).map(({ id }, at) => [id, at]));
    const naming: Naming = {
      attribute: ({ id }) => (places.has(id) ? `@${places.get(id)}` : `#${id}`),
      plan: numberOf,
      part: (expr) => spelled(expr, naming),
    };
    const key = [settingsOf(plan), ...children.map(numberOf), ...exprsOf(plan).map(naming.part)];
    const text = key.join(' ');
    if (!numbers.has(text)) numbers.set(text, numbers.size);
    return numbers.get(text)!;
  });
  return numberOf;
}
