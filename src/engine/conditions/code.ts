// JavaScript for one value of one pair of rows. It holds only operators and the numbers of terms,
// and never a user's text.
import { storedType, type SqlType } from '../../query/sql-type.js';
import { isFloating, isNested, wordsPerValue } from '../../spark/types.js';

export interface Code {
  readonly type: SqlType;
  /** Read only where it is not null. Text is its vector and its row, as two arguments. */
  readonly value: string;
  readonly isNull: string;
  /** For a test that can stop early, as AND does. */
  readonly truth?: { readonly isTrue: string; readonly isFalse: string };
}

/** How generated code holds a value. Decimals are unscaled, and booleans 0 or 1. */
export type Form = 'int' | 'float' | 'bigint' | 'text' | 'nested';

export function formOf(type: SqlType): Form {
  const stored = storedType(type);
  if (isNested(stored)) return 'nested';
  if (isFloating(stored)) return 'float';
  if (stored.kind === 'decimal') return 'bigint';
  return (['text', 'int', 'bigint'] as const)[wordsPerValue(stored)];
}

export const any = (tests: readonly string[]): string => `(${tests.join(' || ')})`;
export const all = (tests: readonly string[]): string => `(${tests.join(' && ')})`;

export function isTrue({ truth, isNull, value }: Code): string {
  return truth?.isTrue ?? `(!${isNull} && ${value} !== 0)`;
}

export function isFalse({ truth, isNull, value }: Code): string {
  return truth?.isFalse ?? `(!${isNull} && ${value} === 0)`;
}

/** Null where neither holds. */
export function tested(whenTrue: string, whenFalse: string): Code {
  return {
    type: { kind: 'boolean' },
    value: `(${whenTrue} ? 1 : 0)`,
    isNull: `!(${whenTrue} || ${whenFalse})`,
    truth: { isTrue: whenTrue, isFalse: whenFalse },
  };
}

/** Null where any argument is, or where one of `alsoNull` holds. */
export function strict(
  type: SqlType,
  value: string,
  args: readonly Code[],
  ...alsoNull: string[]
): Code {
  return {
    type,
    value: `(${value})`,
    isNull: any([...args.map((arg) => arg.isNull), ...alsoNull]),
  };
}
