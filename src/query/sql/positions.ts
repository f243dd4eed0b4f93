// From offsets to lines and columns, and a caret under the user's SQL.
import type { Position } from '../../contract/query-report.js';
import type { QueryError, Span } from '../span.js';

/** Characters shown before and after the place of an error on a long line. */
const CONTEXT = 50;
const LONG_WORD = /(\S{300})\S+/gu;
const TAB = '    ';
/** What would move the cursor, reorder the line or not be seen. Emoji are spelled with U+200D. */
const UNSAFE = /(?![\u200c\u200d])[\p{Cc}\p{Cf}\p{Cs}\u2028\u2029]/gu;
const TWO_CELLS =
  /[\p{Emoji_Presentation}\ufe0f\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff01-\uff60\uffe0-\uffe6\u{20000}-\u{3fffd}]/u;

function lineAt(text: string, offset: number): { line: number; start: number } {
  const found = { line: 1, start: text.startsWith('\ufeff') ? 1 : 0 };
  for (const { 0: ending, index } of text.slice(0, offset).matchAll(/\r\n?|\n/g)) {
    found.line++;
    found.start = index + ending.length;
  }
  return found;
}

export function positionOf(text: string, { start, end }: Span): Position {
  const [from, to] = [lineAt(text, start), lineAt(text, end)];
  return {
    line: from.line,
    column: [...text.slice(from.start, start)].length + 1,
    endLine: to.line,
    endColumn: [...text.slice(to.start, end)].length + 1,
  };
}

function printable(text: string): string {
  return text.replaceAll('\t', TAB).replace(UNSAFE, '\ufffd');
}

function cells(text: string): number {
  const glyphs = [...new Intl.Segmenter().segment(text)];
  return glyphs.reduce((sum, { segment }) => sum + (TWO_CELLS.test(segment) ? 2 : 1), 0);
}

/** `file:line:column: message`, then the line, then carets under the fault. */
export function caretMessage(file: string, text: string, error: QueryError): string {
  const { span } = error;
  const message = error.message.replace(LONG_WORD, '$1…');
  if (!span) return printable(`${file}: ${message}`);
  const { line, column } = positionOf(text, span);
  const head = [...text.slice(lineAt(text, span.start).start, span.start)];
  const tail = [.../^[^\r\n]*/.exec(text.slice(span.start))![0]];
  const before = printable((head.length > CONTEXT ? '…' : '') + head.slice(-CONTEXT).join(''));
  const rest = tail.slice(0, CONTEXT).join('');
  const carets = '^'.repeat(Math.max(1, cells(printable(rest.slice(0, span.end - span.start)))));
  return [
    printable(`${file}:${line}:${column}: ${message}`),
    `  ${line} | ${before}${printable(rest)}${tail.length > CONTEXT ? '…' : ''}`,
    `  ${' '.repeat(String(line).length)} | ${' '.repeat(cells(before))}${carets}`,
  ].join('\n');
}
