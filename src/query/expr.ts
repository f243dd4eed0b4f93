// Spark SQL expressions, as data.
import type { FlatType, SparkType } from '../spark/types.js';
import type { FunctionName } from './functions.js';

export type Operator = '=' | '!=' | '<' | '<=' | '>' | '>=' | '+' | '-' | '*' | '/' | '%';

export interface SortOrder {
  readonly value: Expr;
  readonly descending: boolean;
}

export type Expr =
  | { readonly kind: 'column'; readonly name: string }
  /** `struct.name` */
  | { readonly kind: 'member'; readonly struct: Expr; readonly name: string }
  /** `from[at]` */
  | { readonly kind: 'item'; readonly from: Expr; readonly at: Expr }
  /** `text` is spelled as in a KeyValue. */
  | { readonly kind: 'literal'; readonly text: string; readonly type: FlatType }
  | { readonly kind: 'null' | 'star' }
  | { readonly kind: 'cast'; readonly value: Expr; readonly type: SparkType }
  | { readonly kind: 'call'; readonly fn: FunctionName; readonly args: readonly Expr[] }
  | {
      readonly kind: 'binary';
      readonly left: Expr;
      readonly operator: Operator;
      readonly right: Expr;
    }
  | { readonly kind: 'and' | 'or'; readonly operands: readonly Expr[] }
  /** `distinct` is an aggregate's argument, as in `count(DISTINCT x)`. */
  | {
      readonly kind: 'not' | 'is null' | 'is not null' | 'is not true' | 'distinct';
      readonly value: Expr;
    }
  | { readonly kind: 'in'; readonly value: Expr; readonly list: readonly Expr[] }
  | {
      readonly kind: 'case';
      readonly whens: readonly (readonly [test: Expr, value: Expr])[];
      readonly otherwise?: Expr;
    }
  | { readonly kind: 'lambda'; readonly parameters: readonly string[]; readonly body: Expr }
  | {
      readonly kind: 'window';
      readonly value: Expr;
      readonly partitionBy: readonly Expr[];
      readonly orderBy: readonly SortOrder[];
    }
  | { readonly kind: 'alias'; readonly value: Expr; readonly name: string };

export const NULL: Expr = { kind: 'null' };
export const STAR: Expr = { kind: 'star' };

export const column = (name: string): Expr => ({ kind: 'column', name });
export const member = (struct: Expr, name: string): Expr => ({ kind: 'member', struct, name });
export const item = (from: Expr, at: Expr): Expr => ({ kind: 'item', from, at });
export const literal = (text: string, type: FlatType): Expr => ({ kind: 'literal', text, type });
export const int = (value: number): Expr => literal(String(value), { kind: 'int' });
export const bool = (value: boolean): Expr => literal(String(value), { kind: 'boolean' });
export const string = (text: string): Expr => literal(text, { kind: 'string' });
export const cast = (value: Expr, type: SparkType): Expr => ({ kind: 'cast', value, type });
export const call = (fn: FunctionName, ...args: Expr[]): Expr => ({ kind: 'call', fn, args });

export function binary(left: Expr, operator: Operator, right: Expr): Expr {
  return { kind: 'binary', left, operator, right };
}

export function and(operands: readonly Expr[]): Expr {
  return operands.length > 1 ? { kind: 'and', operands } : (operands[0] ?? bool(true));
}

export function or(operands: readonly Expr[]): Expr {
  return operands.length > 1 ? { kind: 'or', operands } : (operands[0] ?? bool(false));
}
