// How a family of functions declares itself: one entry for each function, under its one name.
import type { Dialect } from '../dialect.js';
import type { TypedExpr } from '../relation.js';
import type { SqlType } from '../sql-type.js';
import type { PlainKind } from './type-classes.js';

export type Args = readonly TypedExpr[];

/** Resolves another function, for one that is only a way to write others. */
export type Call = (name: string, ...args: TypedExpr[]) => TypedExpr;

interface Listed {
  readonly synonyms?: readonly string[];
  /** The first Spark to have it, where that is after 3.5. */
  readonly since?: readonly [major: number, minor: number];
  /** How its result can differ from Spark's, as whole sentences for the reference page. */
  readonly differs?: string;
}

/** A call goes through `takes`, `coerce`, `rewrite`, `literals`, `limit` and `gives`, in that order. */
export interface Builtin extends Listed {
  /**
   * The parameters, as in `string|binary, int, int?` or `string, any...` (any number, from none).
   * Each is a type's kind, `numeric`, `integral`, `array<string>` or `any`. An argument that is none
   * of the choices gets Spark's implicit cast to the first that it can have.
   */
  readonly takes: string;
  /** `first` is the type of the first argument. Absent when `rewrite` always answers. */
  readonly gives?: PlainKind | 'first' | SqlType | ((args: Args, dialect: Dialect) => SqlType);
  /** Further casts, or the defaults of arguments that were left out. Throws QueryError on misuse. */
  readonly coerce?: (args: Args, dialect: Dialect) => Args;
  /** Another expression to stand for the call; undefined keeps the call. */
  readonly rewrite?: (args: Args, dialect: Dialect, call: Call) => TypedExpr | undefined;
  /** The positions of arguments that skewdoc can follow only when they are literals. */
  readonly literals?: readonly number[];
  /** What about this use cannot be matched, to follow "skewdoc cannot compute f() ". */
  readonly limit?: (args: Args, dialect: Dialect) => string | undefined;
  /** The types of the parameters of the lambda at `position`. */
  readonly lambda?: (earlier: Args, count: number, position: number) => SqlType[];
  /** Not Catalyst's NullIntolerant, so Spark infers no not-null filter through it. */
  readonly toleratesNull?: true;
  /** Its rules can be given what a UDF returns. Others are skipped, and the type is unknown. */
  readonly takesUnknown?: true;
  /** Its result cannot be the same as Spark's, row for row. */
  readonly isRandom?: true;
}

export type Family = Readonly<Record<string, Builtin>>;

export interface Generated {
  readonly fn: 'explode' | 'posexplode';
  readonly collection: TypedExpr;
  /** The collection is an array of structs, whose members are the columns. */
  readonly spreadsStruct: boolean;
}

export interface Generator extends Listed {
  readonly takes: string;
  readonly generate: (args: Args, dialect: Dialect, call: Call) => Generated;
}
