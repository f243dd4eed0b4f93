// The user's SQL as lines, and the part of them that a Position covers.
import type { Position, QueryReport } from '../../../contract/query-report.js';
import type { Excerpt, ExcerptLine, Text, Tone } from '../../document.js';

/** Of a longer clause, the first lines and the last are shown. */
const MOST_LINES = 4;
/** More characters than any window has. A generated query can be one line of a megabyte. */
const LONGEST_PART = 240;

export interface Source {
  readonly file: string;
  /** None under `--redact`. */
  readonly lines: readonly string[];
}

export function toSource({ file, text }: QueryReport['query']): Source {
  return { file, lines: text?.replace(/^\ufeff/, '').split(/\r\n|\r|\n/) ?? [] };
}

/** Terminals differ on tab stops, and an underline has to stay under its text. */
export function withoutTabs(text: string): string {
  return text.replaceAll('\t', '    ');
}

/** The characters of a line that a clause covers, from 0, without the space around them. */
export function coveredRange(
  characters: readonly string[],
  number: number,
  at: Position,
): { from: number; to: number } {
  let from = number === at.line ? at.column - 1 : 0;
  let to = Math.min(characters.length, number === at.endLine ? at.endColumn - 1 : Infinity);
  while (from < to && /\s/.test(characters[from]!)) from++;
  while (from < to && /\s/.test(characters[to - 1]!)) to--;
  return { from, to };
}

function excerptLine(text: string, number: number, at: Position): ExcerptLine {
  const characters = [...text];
  const { from, to } = coveredRange(characters, number, at);
  const part = (start: number, end: number): string =>
    withoutTabs(characters.slice(start, end).join(''));
  const head = (start: number, end: number): string =>
    end - start > LONGEST_PART ? `${part(start, start + LONGEST_PART)}…` : part(start, end);
  return {
    number,
    before: from > LONGEST_PART ? `…${part(from - LONGEST_PART, from)}` : part(0, from),
    marked: head(from, to),
    after: to - from > LONGEST_PART ? '' : head(to, characters.length).trimEnd(),
  };
}

export function excerpt({ file, lines }: Source, at: Position, tone: Tone, caption: Text): Excerpt {
  const covered = lines
    .slice(at.line - 1, at.endLine)
    .map((text, index) => excerptLine(text, at.line + index, at))
    .filter(({ marked }, index) => index === 0 || marked !== '');
  const shown =
    covered.length > MOST_LINES ? [...covered.slice(0, MOST_LINES - 1), covered.at(-1)!] : covered;
  return { kind: 'excerpt', place: { file, at }, caption, tone, lines: shown };
}
