// Cuts a file into statements and fills in `${variables}`, keeping track of where each part was.
import { didYouMean } from '../../errors.js';
import { countText } from '../../words.js';
import { QueryError, type Span } from '../span.js';
import { MAX_SQL_LENGTH } from './limits.js';
import { commentEnd, LINE_COMMENT, QUOTED_NAME, QUOTED_TEXT } from './tokens.js';

export interface StatementText {
  readonly text: string;
  /** The part of the file that gave this part of `text`. A variable is taken whole. */
  spanOf(start: number, end: number): Span;
}

/** A statement in the file, and the comments in it. */
export interface RawStatement extends Span {
  readonly comments: readonly Span[];
}

const LANDMARK = new RegExp(
  [LINE_COMMENT, QUOTED_TEXT, QUOTED_NAME, /\/\*(?!\+)|\{[{%#]|[;'"`]|\w+/]
    .map(({ source }) => source)
    .join('|'),
  'g',
);
/** In a string, braces are often meant as they are; these names of dbt's and Airflow's are not. */
const QUOTED_JINJA =
  /\{\{-?\s*(?:(?:var|env_var|ref|source)\s*\(|(?:params|macros|var|target)\.|(?:this|ds|ds_nodash|ts|run_started_at|execution_date|logical_date|data_interval_\w+)\b)/;

function jinjaError(start: number): QueryError {
  return new QueryError(
    'This is a Jinja template, not yet SQL. Compile it first (with dbt: `dbt compile`), and pass the compiled file.',
    { start, end: start + 2 },
  );
}

function requireLength(length: number, span?: Span): void {
  if (length <= MAX_SQL_LENGTH) return;
  throw new QueryError(
    `The SQL is longer than the limit of ${countText(MAX_SQL_LENGTH)} characters. Analyse a part of it.`,
    span,
  );
}

export function splitStatements(text: string): RawStatement[] {
  requireLength(text.length);
  const statements: RawStatement[] = [];
  const landmarks = new RegExp(LANDMARK);
  let start = 0;
  let comments: Span[] = [];
  for (let match; (match = landmarks.exec(text));) {
    const [found] = match;
    const span = { start: match.index, end: landmarks.lastIndex };
    if (found === ';') {
      statements.push({ start, end: span.start, comments });
      [start, comments] = [span.end, []];
    } else if (found === '/*') {
      const end = commentEnd(text, span.start);
      if (end < 0) throw new QueryError('This comment is never closed. End it with */.', span);
      comments.push({ start: span.start, end });
      landmarks.lastIndex = end;
    } else if (found.startsWith('--')) comments.push(span);
    else if (found.startsWith('{')) throw jinjaError(span.start);
    else if (/^['"`]$/.test(found))
      throw new QueryError(`This quote is never closed. End it with another ${found}.`, span);
    else if (QUOTED_JINJA.test(found)) throw jinjaError(span.start + found.search(QUOTED_JINJA));
  }
  return [...statements, { start, end: text.length, comments }];
}

/** `hivevar:day` and `day` are one variable. */
export function variableName(written: string): string {
  return written.trim().replace(/^(?:hivevar|var|hiveconf|sparkconf|spark):/, '');
}

export function unsetError(name: string, known: Iterable<string>, span: Span): QueryError {
  return new QueryError(
    `The variable "${name}" has no value.${didYouMean(name, [...known])} Give it one with --var ${name}=VALUE.`,
    span,
  );
}

/** Comments become spaces. With `variables` null, `${…}` is left as it is. */
export function statementText(
  file: string,
  { start, end, comments }: RawStatement,
  variables: ReadonlyMap<string, string> | null,
): StatementText {
  let plain = '';
  for (const comment of comments)
    plain +=
      file.slice(start + plain.length, comment.start) + ' '.repeat(comment.end - comment.start);
  plain += file.slice(start + plain.length, end);
  if (!variables || !plain.includes('${'))
    return { text: plain, spanOf: (from, to) => ({ start: start + from, end: start + to }) };

  const starts: number[] = [];
  const ends: number[] = [];
  let copied = 0;
  const copyUpTo = (offset: number): void => {
    for (; copied < offset; copied++) {
      starts.push(start + copied);
      ends.push(start + copied + 1);
    }
  };
  const text = plain.replace(/\$\{([^\s${}]+)\}/g, (whole, written: string, at: number) => {
    const span = { start: start + at, end: start + at + whole.length };
    const value = variables.get(variableName(written));
    if (value === undefined) throw unsetError(variableName(written), variables.keys(), span);
    copyUpTo(at);
    copied += whole.length;
    requireLength(starts.length + value.length, span);
    for (let left = value.length; left > 0; left--) {
      starts.push(span.start);
      ends.push(span.end);
    }
    return value;
  });
  copyUpTo(plain.length);
  return { text, spanOf: (from, to) => ({ start: starts[from] ?? end, end: ends[to - 1] ?? end }) };
}
