// Spark skips an argument that cannot change the result, and DuckDB computes them all. That matters
// only where the argument can fail, as in `n <> 0 AND total / n > 1`; elsewhere the SQL stays plain.
import { isRandom, propagatesNull } from '../../query/builtins/index.js';
import type { Dialect } from '../../query/dialect.js';
import type { ExprOf } from '../../query/relation.js';
import { listParts } from '../../query/walk.js';
import { fill, mustStayOutside } from './template.js';

/** These look at the divisor first. */
const DIVISIONS = new Set(['/', '%', 'div', 'pmod', 'try_divide', 'try_mod']);

function canFail(sql: string, { ansi }: Dialect): boolean {
  return sql.includes('error(') || (ansi && /\bspark_(?!hash|xxhash)/.test(sql));
}

/** By halves, so that a long list does not nest deeply. */
function leftToRight(word: string, args: readonly string[], dialect: Dialect): string {
  if (!args.slice(1).some((sql) => canFail(sql, dialect))) return `(${args.join(` ${word} `)})`;
  const decisive = word === 'OR';
  const half = args.length >> 1;
  return fill(
    `CASE WHEN $0 IS NOT ${decisive} THEN $0 ${word} $1 ELSE ${decisive} END`,
    leftToRight(word, args.slice(0, half), dialect),
    leftToRight(word, args.slice(half), dialect),
  );
}

/** The call's SQL where it must skip an argument; otherwise null. */
export function shortCircuit(
  { fn, args: exprs }: ExprOf<'call'>,
  template: string,
  args: readonly string[],
  dialect: Dialect,
): string | null {
  const first = DIVISIONS.has(fn) ? 1 : 0;
  if (!args.some((sql, at) => at !== first && canFail(sql, dialect))) return null;
  if (fn === 'or') return leftToRight('OR', args, dialect);
  if (fn === 'and') {
    // Tests that cannot fail also stand outside, where DuckDB can push them into a scan.
    const isPlain = (sql: string, at: number): boolean =>
      !canFail(sql, dialect) &&
      !listParts(exprs[at]!).some((part) => part.kind === 'call' && isRandom(part.fn));
    return [...args.filter(isPlain), leftToRight('AND', args, dialect)].join(' AND ');
  }
  const stopsAtNull = propagatesNull(fn) || fn === 'in' || fn === 'nullif';
  if (!stopsAtNull || exprs[first]!.kind === 'literal' || args.some(mustStayOutside)) return null;
  const rest = fill(template, ...args.map((sql, at) => (at === first ? '$0' : sql)));
  return fill(`CASE WHEN $0 IS NOT NULL THEN ${rest} END`, args[first]!);
}
