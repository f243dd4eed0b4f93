// Line breaking. Lines travel as arrays, so indenting never touches a newline inside a name.
import { UNPRINTABLE } from './sql-text.js';

/** Leaves room for a report to indent the code within 80 columns. */
export const WIDTH = 73;
const COMMENT_WIDTH = 81;

export function indent(lines: readonly string[], spaces: number): string[] {
  return lines.map((line) => (line === '' ? line : ' '.repeat(spaces) + line));
}

/** Joins pieces with spaces into as few lines as fit. */
function fill(pieces: readonly string[], width: number): string[] {
  const lines: string[] = [];
  for (const piece of pieces) {
    const last = lines.at(-1);
    if (last === undefined || last.length + piece.length >= width) lines.push(piece);
    else lines[lines.length - 1] = `${last} ${piece}`;
  }
  return lines;
}

/** Lines of one word each share lines; a list that has anything longer is easier to read unpacked. */
export function packWords(lines: readonly string[], width: number): readonly string[] {
  return lines.some((line) => line.includes(' ')) ? lines : fill(lines, width);
}

export function surround(before: string, lines: readonly string[], after: string): string[] {
  return lines.map(
    (line, at) => (at === 0 ? before : '') + line + (at === lines.length - 1 ? after : ''),
  );
}

/** The items one under another, with commas between. */
export function commaLines(items: readonly (readonly string[])[]): string[] {
  return items.flatMap((item, at) => surround('', item, at < items.length - 1 ? ',' : ''));
}

/** Text that cannot leave a line comment: Scala reads `\u` in one, and SQL `\` and `${`. */
export function inert(text: string): string {
  return text.replace(UNPRINTABLE, ' ').replaceAll('\\', '/').replaceAll('${', '$ {');
}

export function wrapped(text: string): string[] {
  return fill(inert(text).split(' ').filter(Boolean), COMMENT_WIDTH);
}

export function comment(marker: string, text: string): string[] {
  return wrapped(text).map((line) => `${marker} ${line}`);
}

/** The blocks that are not empty, with a blank line between. */
export function paragraphs(blocks: readonly (readonly string[])[]): string[] {
  return blocks
    .filter((block) => block.length > 0)
    .flatMap((block, at) => (at === 0 ? block : ['', ...block]));
}
