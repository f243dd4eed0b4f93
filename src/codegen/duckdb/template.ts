// A function's DuckDB spelling is a template, in which $0 is the first argument and $* is all of them.
import type { Dialect } from '../../query/dialect.js';
import type { TypedExpr } from '../../query/relation.js';
import type { SqlType } from '../../query/sql-type.js';

export interface Use {
  readonly args: readonly TypedExpr[];
  /** The result is cast to this, so a template need not. */
  readonly type: SqlType;
  readonly dialect: Dialect;
}

export type Spelling = string | ((use: Use) => string);
export type Spellings = Readonly<Record<string, Spelling>>;

/** Quoted text is matched too, so that a `$0` of the user's stays as it is. */
const SLOT = /'[^']*'|"[^"]*"|\$(\d+|\*)/g;
/** Up to this length, SQL that calls nothing costly is written out again instead of being named. */
const SHORT_SQL = 60;
const MOST_LAMBDAS = 10;

function isCheap(sql: string): boolean {
  if (sql.startsWith("'") && !sql.slice(1, -1).replaceAll("''", '').includes("'")) return true;
  return sql.length <= SHORT_SQL && !/(?<!\bCAST|\bDECIMAL)\b\(|\bSELECT\b/i.test(sql);
}

/** DuckDB allows no subquery within a lambda, and its time doubles with each lambda within another. */
export function mustStayOutside(sql: string): boolean {
  return (
    /\((SELECT|WITH) /i.test(sql) || sql.split('lambda v', MOST_LAMBDAS + 1).length > MOST_LAMBDAS
  );
}

/** `$0`, `$1`, … for each of `items`. */
export function slots(items: readonly unknown[]): string[] {
  return items.map((_, at) => `$${at}`);
}

/** The template with its arguments in place, each written out wherever it is used. */
export function substitute(template: string, args: readonly string[]): string {
  return template.replace(SLOT, (all, slot?: string) => (slot ? args[Number(slot)]! : all));
}

/**
 * The template with its arguments in place. One that it uses twice is computed once, beforehand,
 * as the parameter of a lambda, so nested calls do not multiply the SQL. An argument may itself be
 * part of a template: `fill('$0 * $0', 'f($1)')`.
 */
export function fill(template: string, ...args: string[]): string {
  const spread = template.replace(SLOT, (all, slot) =>
    slot === '*' ? slots(args).join(', ') : all,
  );
  const uses = args.map(() => 0);
  for (const [, slot] of spread.matchAll(SLOT)) if (slot) uses[Number(slot)]!++;
  const isLambda = (sql: string): boolean => sql.startsWith('lambda ');
  const isRepeated = (sql: string, at: number): boolean =>
    uses[at]! > 1 && !isCheap(sql) && !isLambda(sql);
  const hasLambda = args.some(isRepeated) || spread.includes('lambda ');
  const named = [...args.keys()].filter(
    (at) =>
      isRepeated(args[at]!, at) ||
      (hasLambda && uses[at]! > 0 && !isLambda(args[at]!) && mustStayOutside(args[at]!)),
  );
  const taken = [...spread.matchAll(/lambda v(\d+)/g)].map(([, number]) => Number(number));
  const name = `v${Math.max(0, ...taken) + 1}`;
  const nameOf = (at: number): string =>
    named.length === 1 ? name : `struct_extract(${name}, 'a${at}')`;
  const body = substitute(
    spread,
    args.map((sql, at) => (named.includes(at) ? nameOf(at) : sql)),
  );
  if (named.length === 0) return body;
  const members = named.map((at) => `a${at} := ${args[at]}`).join(', ');
  const value = named.length === 1 ? args[named[0]!] : `struct_pack(${members})`;
  return `list_transform([${value}], lambda ${name}: ${body})[1]`;
}

/** The text of an argument that the signature lists under `literals`. */
export function literalText(arg: TypedExpr | undefined): string | null {
  return arg?.kind === 'literal' ? arg.text : null;
}
