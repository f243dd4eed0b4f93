// Fitting styled text to a number of terminal cells. Every string is made safe on its way in.
import { toSpans, type Span, type Text } from '../document.js';
import { safeText } from '../safe-text.js';
import type { Terminal } from './terminal.js';

export type Line = readonly Span[];

let segmenter: Intl.Segmenter | undefined;

export function toLine(text: Text): Line {
  return toSpans(text).map((span) => ({ ...span, text: safeText(span.text) }));
}

export function lineWidth(line: Line, terminal: Terminal): number {
  return line.reduce((width, { text }) => width + terminal.measure(text), 0);
}

export function painted(line: Line, terminal: Terminal): string {
  return line.map(terminal.paint).join('');
}

/** One span for each character as a reader sees it, so that no cut falls inside one. */
export function splitCharacters(line: Line): Span[] {
  return line.flatMap(({ text, style }) => {
    const characters = /^[ -~]*$/.test(text)
      ? [...text]
      : Array.from((segmenter ??= new Intl.Segmenter()).segment(text), ({ segment }) => segment);
    return characters.map((character) => ({ text: character, style }));
  });
}

export function merged(spans: readonly Span[]): Line {
  const line: Span[] = [];
  for (const span of spans) {
    const last = line.at(-1);
    if (last && last.style === span.style)
      line[line.length - 1] = { ...last, text: last.text + span.text };
    else line.push(span);
  }
  return line;
}

export function leading(characters: readonly Span[], width: number, terminal: Terminal): Span[] {
  const end = characters.findIndex(({ text }) => (width -= terminal.measure(text)) < 0);
  return characters.slice(0, end < 0 ? undefined : end);
}

/** Cuts from the middle, since long keys often differ only at the end. */
export function cut(line: Line, width: number, terminal: Terminal): Line {
  if (lineWidth(line, terminal) <= width) return line;
  const characters = splitCharacters(line);
  const tail = leading(characters.toReversed(), Math.floor((width - 1) / 3), terminal).reverse();
  const head = leading(characters, width - 1 - lineWidth(tail, terminal), terminal);
  return merged([...head, { text: '…' }, ...tail]);
}

/** Words, each with the spaces before it; a word can run across spans. */
function splitWords(line: Line): Span[][] {
  const words: Span[][] = [[]];
  for (const { text, style } of line) {
    for (const part of text.match(/ +|[^ ]+/g) ?? []) {
      if (part.startsWith(' ')) words.push([]);
      words.at(-1)!.push({ text: part, style });
    }
  }
  return words;
}

export function wrap(line: Line, width: number, terminal: Terminal): Line[] {
  const lines: Span[][] = [[]];
  let used = 0;
  const add = (spans: Span[]): void => {
    const needed = lineWidth(spans, terminal);
    if (used > 0 && used + needed > width) {
      lines.push([]);
      used = 0;
    }
    const kept = used === 0 ? spans.filter(({ text }) => !text.startsWith(' ')) : spans;
    lines.at(-1)!.push(...kept);
    used += lineWidth(kept, terminal);
  };
  for (const word of splitWords(line)) {
    const letters = word.filter(({ text }) => !text.startsWith(' '));
    if (lineWidth(letters, terminal) <= width) add(word);
    else for (const character of splitCharacters(word)) add([character]);
  }
  return lines.map(merged);
}

/** Puts `lead` before the first line, and as many spaces before the rest. */
export function hang(lead: string, leadWidth: number, lines: readonly string[]): string[] {
  return lines.map((line, index) => (index === 0 ? lead : ' '.repeat(leadWidth)) + line);
}
