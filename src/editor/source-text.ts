// The user's text as lines and words, for edits that fit its layout.
import type { Span } from '../query/span.js';
import { commentEnd } from '../query/sql/tokens.js';
import { insertion, replacement, type Edit } from './edits.js';

/** New lines are broken to fit this, as far as their words allow. */
export const WIDTH = 100;

export class SourceText {
  constructor(readonly text: string) {}

  slice({ start, end }: Span): string {
    return this.text.slice(start, end);
  }

  lineStart(offset: number): number {
    return offset === 0 ? 0 : this.text.lastIndexOf('\n', offset - 1) + 1;
  }

  /** Whether only blanks stand before this place on its line. */
  startsLine(offset: number): boolean {
    return /^[ \t]*$/.test(this.text.slice(this.lineStart(offset), offset));
  }

  indentAt(offset: number): string {
    return this.match(/[ \t]*/y, this.lineStart(offset));
  }

  /** One level deeper than this place's line, by a tab if the line is indented so. */
  deeperAt(offset: number): string {
    const indent = this.indentAt(offset);
    return indent + (indent.includes('\t') ? '\t' : '  ');
  }

  /** A line break like the nearest one, and the indent of the new line. */
  newline(offset: number, indent = this.indentAt(offset)): string {
    const next = this.text.indexOf('\n', offset);
    const nearest = next >= 0 ? next : this.lineStart(offset) - 1;
    return `${this.text[nearest - 1] === '\r' ? '\r\n' : '\n'}${indent}`;
  }

  /** The start of the next word or sign. A hint is not a comment. */
  nextToken(offset: number): number {
    let at = offset;
    for (;;) {
      at += this.match(/(?:\s|--(?:\\\n|[^\r\n])*)*/y, at).length;
      if (!this.match(/\/\*(?!\+)/y, at)) return at;
      at = commentEnd(this.text, at);
    }
  }

  /** In upper case; empty if no word starts there. */
  wordAt(offset: number): string {
    return this.match(/\w*/y, offset).toUpperCase();
  }

  /** New lines after a clause. If the clause ends its line, that line stays as it is. */
  linesAfter(end: number, lines: readonly string[], indent: string): Edit {
    const rest = this.match(/[ \t]*(?:--[^\r\n]*)?(?=\r?\n|$)/y, end);
    const added = lines.map((line) => this.newline(end, indent) + line).join('');
    return insertion(rest.endsWith('\\') ? end : end + rest.length, added);
  }

  /** New lines before a clause, which then starts a line with the same indent as now. */
  linesBefore(start: number, lines: readonly string[]): Edit {
    const newline = this.newline(start);
    return insertion(start, lines.map((line) => line + newline).join(''));
  }

  /** The same edit, at the start of a line. It takes the place of the blanks before it. */
  onNewLine(edit: Edit, newline: string): Edit {
    if (this.startsLine(edit.start)) return edit;
    const start = this.text.slice(0, edit.start).replace(/[ \t]+$/, '').length;
    return { ...edit, start, text: newline + edit.text };
  }

  /** Takes a clause out, with its line if it has one to itself. */
  removal({ start, end }: Span): Edit {
    const isAlone = this.startsLine(start) && /^[ \t]*(\r?\n|$)/.test(this.text.slice(end));
    const before = this.text.slice(0, start);
    const blanks = isAlone
      ? /\r?\n[ \t]*$/.exec(before)
      : this.startsLine(start)
        ? null
        : / $/.exec(before);
    return replacement({ start: blanks?.index ?? start, end }, '');
  }

  /** A comment above this place's line, or at the place if the line may begin inside a quote. */
  comment(offset: number, text: string): Edit[] {
    const start = this.lineStart(offset);
    if (/['"`]|\*\//.test(this.text.slice(start, offset)))
      return [insertion(offset, `/* ${text} */ `)];
    const above = this.text.slice(this.lineStart(Math.max(0, start - 1)), start);
    if (above.trim() === `-- ${text}`) return [];
    return [insertion(start, `${this.indentAt(offset)}-- ${text}${this.newline(offset, '')}`)];
  }

  private match(pattern: RegExp, offset: number): string {
    pattern.lastIndex = offset;
    return pattern.exec(this.text)?.[0] ?? '';
  }
}
