// Small rules for arguments that several families share.
import { literalOf } from '../build.js';
import type { TypedExpr } from '../relation.js';
import { BOOLEAN, INT, STRING, type SqlType } from '../sql-type.js';
import type { Args } from './builtin.js';

type Constant = string | number | boolean;

export function constant(value: Constant): TypedExpr {
  const type = typeof value === 'string' ? STRING : typeof value === 'number' ? INT : BOOLEAN;
  return literalOf(value, type);
}

/** A `coerce` that fills in the arguments from position `first`, where they were left out. */
export function defaults(first: number, ...values: Constant[]): (args: Args) => Args {
  return (args) => [...args, ...values.slice(args.length - first).map(constant)];
}

/** Null for NULL, and for what is not a literal. */
export function textOf(arg: TypedExpr | undefined): string | null {
  return arg?.kind === 'literal' ? arg.text : null;
}

export function arrayOf(element: SqlType): SqlType {
  return { kind: 'array', element };
}

/** The type of an array's elements, or a map's keys and then its values. */
export function innerOf({ type }: TypedExpr, which: 'key' | 'value' = 'key'): SqlType {
  if (type.kind === 'map') return type[which];
  return type.kind === 'array' ? type.element : type;
}
