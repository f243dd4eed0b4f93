import {
  headlineText,
  qualifierText,
  styled,
  type Block,
  type Headline,
  type ReportDocument,
  type Section,
  type Text,
} from '../document.js';
import { keepingTabs, safeLines, safeText } from '../safe-text.js';
import { histogram } from './bars.js';
import { excerptLines } from './excerpt.js';
import { hang, lineWidth, painted, toLine, wrap } from './lines.js';
import { tableLines } from './table.js';
import { loadTerminal, type Terminal } from './terminal.js';

const MARGIN = 7;
const HISTOGRAM_HEIGHT = 3;
// Longer lines are hard to read, and below the narrowest nothing is legible anyway.
const WIDEST = 100;
const NARROWEST = 20;
const NARROWEST_WITH_MARGIN = 50;

export function proseLines(text: Text, width: number, terminal: Terminal): string[] {
  return wrap(toLine(text), width, terminal).map((line) => painted(line, terminal));
}

export function blockLines(block: Block, width: number, terminal: Terminal): string[] {
  const withRest = (lines: string[], { brief }: { brief?: { rest?: string } }): string[] =>
    brief?.rest ? [...lines, ...proseLines(styled('quiet', brief.rest), width, terminal)] : lines;
  switch (block.kind) {
    case 'paragraph':
      return proseLines(block.text, width, terminal);
    case 'list':
      return block.items.flatMap((item, index) => {
        const bullet = block.numbered ? `${index + 1}. ` : '- ';
        return hang(bullet, bullet.length, proseLines(item, width - bullet.length, terminal));
      });
    case 'code': {
      // Never wrapped or cut, so that it can be copied.
      const source = safeLines(block.source).slice(0, block.brief?.length);
      const lines = source.map((line) => terminal.paint(styled('literal', line)));
      return withRest(lines, block);
    }
    case 'diff': {
      const lines = block.lines
        .slice(0, block.brief?.length)
        .map((line) => terminal.paint({ ...line, text: keepingTabs(line.text) }));
      return withRest(lines, block);
    }
    case 'excerpt':
      return excerptLines(block, width, terminal).map((line) => painted(line, terminal));
    case 'table': {
      const rows = block.rows.slice(0, block.brief?.length);
      return withRest(tableLines({ ...block, rows }, width, terminal), block);
    }
    case 'partitions':
      return histogram(block, width, HISTOGRAM_HEIGHT).map((row) => painted(toLine(row), terminal));
    case 'ranks':
    case 'stages':
    case 'timelines':
      return [];
  }
}

function sectionLines({ tag, blocks }: Section, width: number, terminal: Terminal): string[] {
  const body = (room: number): string[] =>
    blocks.flatMap((block) => blockLines(block, room, terminal));
  if (!tag) return body(width);
  const heading = terminal.paint(styled('strong', tag));
  if (width < NARROWEST_WITH_MARGIN) return [heading, ...body(width)];
  return hang(heading + ' '.repeat(MARGIN - tag.length), MARGIN, body(width - MARGIN));
}

/** Breaks between facts where it can. */
function headLines(
  { subject, facts }: ReportDocument,
  width: number,
  terminal: Terminal,
): string[] {
  const lines: Text[] = [styled('strong', subject)];
  for (const fact of facts) {
    const longer = [lines.at(-1)!, styled('quiet', ` · ${fact}`)];
    if (lineWidth(toLine(longer), terminal) <= width) lines[lines.length - 1] = longer;
    else lines.push(styled('quiet', fact));
  }
  return lines.flatMap((line) => proseLines(line, width, terminal));
}

function headlineLines(headline: Headline, width: number, terminal: Terminal): string[] {
  const { label, tone } = headline;
  const title = label.toUpperCase() + qualifierText(headline);
  const badge = terminal.badge(title, tone);
  const room = 'x'.repeat(title.length + 2);
  const [first = '', ...rest] = proseLines([`${room} `, headlineText(headline)], width, terminal);
  return [badge + first.slice(room.length), ...rest];
}

export async function renderText(
  document: ReportDocument,
  { columns, color }: { readonly columns: number; readonly color: boolean },
): Promise<string> {
  const { subject, facts, headline } = document;
  const sections = document.sections.filter(({ role }) => !role);
  const terminal = await loadTerminal(
    color,
    safeText(JSON.stringify([subject, facts, headline, sections])),
  );
  const width = Math.max(NARROWEST, Math.min(WIDEST, columns || 80));

  const lines = [
    ...headLines(document, width, terminal),
    '',
    ...headlineLines(headline, width, terminal),
  ];
  sections.forEach((section, index) => {
    // Sections in the margin follow one another closely, to keep the report to a screen.
    if (!section.tag || !sections[index - 1]?.tag) lines.push('');
    lines.push(...sectionLines(section, width, terminal));
  });
  return `${lines.map((line) => line.trimEnd()).join('\n')}\n`;
}
