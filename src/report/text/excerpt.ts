// model.sql:7:3: shuffle 2, left join
// 7 |   LEFT JOIN customers c
//   |   ^^^^^^^^^^^^^^^^^^^^^
import { excerptTitle, styled, type Excerpt, type ExcerptLine, type Tone } from '../document.js';
import { leading, lineWidth, merged, splitCharacters, toLine, wrap, type Line } from './lines.js';
import type { Terminal } from './terminal.js';

/** What stays of the text before a clause, when its line is too long to show whole. */
const LEAD_IN = 12;
const ELLIPSIS = styled('quiet', '…');

function start(line: Line, width: number, terminal: Terminal): Line {
  if (lineWidth(line, terminal) <= width) return line;
  return [...merged(leading(splitCharacters(line), width - 1, terminal)), ELLIPSIS];
}

function end(line: Line, width: number, terminal: Terminal): Line {
  if (lineWidth(line, terminal) <= width) return line;
  const characters = leading(splitCharacters(line).reverse(), width - 1, terminal);
  return [ELLIPSIS, ...merged(characters.reverse())];
}

/** The line, cut to the width around its marked part, and the underline. */
function underlined(line: ExcerptLine, tone: Tone, room: number, terminal: Terminal): Line[] {
  const width = (part: Line): number => lineWidth(part, terminal);
  const marked = toLine(line.marked);
  const leadIn = Math.min(LEAD_IN, Math.floor(room / 3));
  const before = end(toLine(line.before), Math.max(leadIn, room - width(marked) - 1), terminal);
  const rest = start([...marked, ...toLine(line.after)], room - width(before), terminal);
  const carets = '^'.repeat(Math.max(1, Math.min(width(marked), width(rest))));
  return [
    [...before, ...rest],
    [{ text: ' '.repeat(width(before)) }, styled(tone, carets)],
  ];
}

export function excerptLines(excerpt: Excerpt, width: number, terminal: Terminal): Line[] {
  const { place, caption, tone, lines } = excerpt;
  const digits = String(lines.at(-1)?.number).length;
  const numbered = (label: string, line: Line): Line => [
    styled('quiet', `${label.padStart(digits)} | `),
    ...line,
  ];
  return [
    ...wrap(toLine(excerptTitle(place, caption)), width, terminal),
    ...lines.flatMap((line, index) => {
      const [code, carets] = underlined(line, tone, width - digits - 3, terminal);
      const follows = index === 0 || line.number === lines[index - 1]!.number + 1;
      return [
        ...(follows ? [] : [numbered('…', [])]),
        numbered(String(line.number), code!),
        numbered('', carets!),
      ];
    }),
  ];
}
