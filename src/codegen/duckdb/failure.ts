// Where Spark would stop with an error, so does the SQL, in words that can be told from DuckDB's own.
import { errorMessage } from '../../errors.js';
import type { Dialect } from '../../query/dialect.js';
import { quoteText } from './literals.js';

const MARKER = 'Spark would fail: ';
/** Under ANSI, arithmetic is left to DuckDB's own checks, which are faster than any that we write. */
const OVERFLOW =
  /Overflow in (addition|subtraction|multiplication|negation|division)|Overflow on abs/;

/** SQL that fails. `cause` is a phrase such as "division by zero"; `value` is SQL for the culprit. */
export function fail(cause: string, value?: string): string {
  const culprit = value ? ` || ': ' || left(coalesce(CAST(${value} AS VARCHAR), 'null'), 80)` : '';
  return `error(${quoteText(MARKER + cause)}${culprit})`;
}

export function failOrNull({ ansi }: Pick<Dialect, 'ansi'>, cause: string, value?: string): string {
  return ansi ? fail(cause, value) : 'NULL';
}

/** For a function written in JavaScript to throw. */
export function sparkFailure(cause: string): Error {
  return new Error(MARKER + cause);
}

/** Why Spark would fail, if that is what this error of DuckDB's means. It may quote the data. */
export function failureCause(error: unknown): string | null {
  const [line = ''] = errorMessage(error).split('\n');
  if (line.includes(MARKER)) return line.slice(line.indexOf(MARKER) + MARKER.length);
  return OVERFLOW.test(line) ? 'arithmetic overflow' : null;
}
