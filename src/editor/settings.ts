// A setting is a SET statement before the query.
import type { Setting } from '../contract/terms.js';
import type { Script } from '../query/sql/script.js';
import { splitStatements } from '../query/sql/statement-text.js';
import { insertion, replacement, type Edit } from './edits.js';
import { SourceText } from './source-text.js';

const ASSIGNMENT = /^(set\s+`?([\w.-]+)`?\s*=\s*)([\w.-]+)/i;

/** A SET that the file has already gets the new value. `at` is where the first edit is. */
export function settingEdits(
  { text, statement }: Script,
  settings: readonly Setting[],
): { at: number; edits: Edit[] } {
  const source = new SourceText(text);
  const starts = splitStatements(text)
    .filter(({ start }) => start <= statement.span.start)
    .map(({ start }) => source.nextToken(start));
  const queryStart = starts.at(-1)!;
  const edits = settings.map(({ name, value }) => {
    const last = starts.findLast((start) => ASSIGNMENT.exec(text.slice(start))?.[2] === name);
    const [whole, head] = (last !== undefined && ASSIGNMENT.exec(text.slice(last))) || [];
    return whole && head
      ? replacement({ start: last! + head.length, end: last! + whole.length }, value)
      : insertion(queryStart, `SET ${name}=${value};${source.newline(queryStart)}`);
  });
  return { at: Math.min(...edits.map(({ start }) => start)), edits };
}
