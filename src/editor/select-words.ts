// Hints and DISTINCT, which go right after the word SELECT.
import type { QueryBody, Select } from '../query/sql/syntax.js';
import { Refusal } from '../rewrites/rewriter.js';
import { insertion, replacement, type Edit } from './edits.js';
import type { SourceText } from './source-text.js';

const SELECT = 'SELECT';

function startsWithSelect(source: SourceText, { span }: Select): boolean {
  return source.wordAt(span.start) === SELECT;
}

/** Just past the last of its hints, or else past the word SELECT. */
function hintsEnd(source: SourceText, { hints, span }: Select): number {
  const last = hints.at(-1);
  return last ? source.text.indexOf('*/', last.span.end) + 2 : span.start + SELECT.length;
}

/** It comes first, so it wins over another hint for the same table. */
export function withHint(source: SourceText, select: Select, hint: string): Edit {
  if (startsWithSelect(source, select))
    return insertion(select.span.start + SELECT.length, ` /*+ ${hint} */`);
  throw new Refusal('A hint must follow the word SELECT. Write this part as SELECT … FROM.');
}

export function withoutHints(source: SourceText, select: Select): Edit {
  return replacement(
    { start: select.span.start + SELECT.length, end: hintsEnd(source, select) },
    '',
  );
}

/** The one SELECT that a body is, if nothing but CTEs and parentheses stand around it. */
export function plainSelect(source: SourceText, body: QueryBody): Select | null {
  if (body.kind === 'select') return startsWithSelect(source, body) ? body : null;
  if (body.kind === 'set') return null;
  const { orderBy, distributeBy, sortBy, limit, offset } = body;
  return (orderBy ?? distributeBy ?? sortBy ?? limit ?? offset)
    ? null
    : plainSelect(source, body.body);
}

function wrapped(body: Exclude<QueryBody, { kind: 'set' }>, words: string): Edit[] {
  return [insertion(body.span.start, `SELECT ${words} * FROM (`), insertion(body.span.end, ')')];
}

/** Has Spark broadcast all that the query gives. */
export function broadcastWhole(
  source: SourceText,
  body: Exclude<QueryBody, { kind: 'set' }>,
): Edit[] {
  const select = plainSelect(source, body);
  return select ? [withHint(source, select, 'BROADCAST')] : wrapped(body, '/*+ BROADCAST */');
}

export function withDistinct(
  source: SourceText,
  body: Exclude<QueryBody, { kind: 'set' }>,
): Edit[] {
  const select = plainSelect(source, body);
  if (select?.distinct) return [];
  const at = select && hintsEnd(source, select);
  const isBare = at !== null && source.wordAt(source.nextToken(at)) !== 'ALL';
  return isBare ? [insertion(at, ' DISTINCT')] : wrapped(body, 'DISTINCT');
}
