// Java's integers, from exact ones of a wider type.
import { INTEGER_BITS } from '../../query/builtins/type-classes.js';
import type { SqlType } from '../../query/sql-type.js';
import { fail } from './failure.js';
import { fill } from './template.js';
import { duckType, typed } from './types.js';

/** What becomes of a value that its type cannot hold: with ANSI on, with it off, and in try_…(). */
export type Mode = 'ansi' | 'legacy' | 'try';

export function modeOf({ ansi }: { readonly ansi: boolean }, isTry = false): Mode {
  return isTry ? 'try' : ansi ? 'ansi' : 'legacy';
}

/** 2^(bits - 1), which is one more than the type's greatest value. */
export function limitOf(type: SqlType): bigint {
  return 1n << BigInt(INTEGER_BITS[type.kind]! - 1);
}

/** In a type that holds the product of any two of `type`. */
export function widen(sql: string, type: SqlType): string {
  return `CAST(${sql} AS ${type.kind === 'long' ? 'HUGEINT' : 'BIGINT'})`;
}

/** The low bits of `exact`, whose type is wider than `type`. */
export function wrapped(exact: string, type: SqlType): string {
  const limit = limitOf(type);
  return typed(`xor((${exact}) & ${2n * limit - 1n}, ${limit}) - ${limit}`, type);
}

/** `result`, which is null where it could not be computed from `inputs`; with ANSI on, an error. */
export function orFail(result: string, mode: Mode, cause: string, ...inputs: string[]): string {
  if (mode !== 'ansi') return result;
  const arePresent = inputs.map((input) => `${input} IS NOT NULL`).join(' AND ');
  const culprit = inputs.length === 1 ? inputs[0] : undefined;
  return `coalesce(${result}, CASE WHEN ${arePresent} THEN ${fail(cause, culprit)} END)`;
}

/** An exact integer of a wider type as one of `type`. */
export function narrowed(exact: string, type: SqlType, mode: Mode): string {
  if (mode === 'legacy') return wrapped(exact, type);
  const fitting = `TRY_CAST($0 AS ${duckType(type)})`;
  return fill(orFail(fitting, mode, `a value is too large for ${type.kind}`, '$0'), `(${exact})`);
}

/** Division that rounds toward minus infinity. */
export function floorDivided(sql: string, by: number): string {
  return fill(`($0 // ${by} - CAST($0 % ${by} < 0 AS INTEGER))`, sql);
}

/** Division of HUGEINTs that rounds half away from zero. */
export function roundDivided(dividend: string, divisor: string): string {
  return fill('(($0 + sign($0) * (abs($1) // 2)) // $1)', dividend, divisor);
}
