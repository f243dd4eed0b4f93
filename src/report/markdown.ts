// GitHub-flavoured Markdown, sized for a pull request comment.
import { maximum } from '../spark/statistics.js';
import {
  headlineText,
  isBar,
  plainText,
  qualifierText,
  styled,
  toSpans,
  type Block,
  type Cell,
  type ReportDocument,
  type ReportTable,
  type Section,
  type Span,
  type Text,
  type Tone,
} from './document.js';
import { escapeMarkup } from './markup.js';
import { keepingTabs, safeLines, safeText } from './safe-text.js';
import { barText, histogram } from './text/bars.js';
import { excerptLines } from './text/excerpt.js';
import { loadTerminal, type Terminal } from './text/terminal.js';

const BAR_CELLS = 12;
const PICTURE = { width: 72, height: 4 };
const EXCERPT_WIDTH = 100;
const LONGEST_LITERAL = 200;
const MOST_ROWS = 100;
// GitHub refuses a comment of more than 65,536 characters.
const LONGEST_COMMENT = 60_000;
const MARKS: Readonly<Record<Tone, string>> = {
  good: '🟢',
  warning: '🟠',
  bad: '🔴',
  neutral: '⚪',
};

/** More backticks than the text has in a row, so that it cannot close them. */
function fenceFor(text: string, shortest: number): string {
  const longestRun = maximum((text.match(/`+/g) ?? []).map((run) => run.length));
  return '`'.repeat(Math.max(shortest, longestRun + 1));
}

function codeSpan(text: string): string {
  const shown =
    text.length > LONGEST_LITERAL ? safeText(`${text.slice(0, LONGEST_LITERAL)}…`) : text;
  const fence = fenceFor(shown, 1);
  const pad = /^[` ]|[` ]$/.test(shown) ? ' ' : '';
  return shown === '' ? '' : fence + pad + shown + pad + fence;
}

/** Hosts turn mentions, issue numbers and addresses into links even when escaped, but not in code. */
function escapeProse(text: string): string {
  return text
    .split(/(\S+)/)
    .map((word) =>
      /@|#\d|:\/\/|www\.|:\w+:/i.test(word)
        ? codeSpan(word)
        : word.replace(/[\\`*_[\]<>&~$#]/g, '\\$&'),
    )
    .join('');
}

function spanMarkdown({ text: raw, style }: Span): string {
  const text = safeText(raw);
  if (style === 'literal') return codeSpan(text);
  const mark = style === 'null' ? '*' : style === 'strong' || style === 'bad' ? '**' : '';
  return escapeProse(text).replace(/\S(.*\S)?/, (words) => mark + words + mark);
}

function inline(text: Text): string {
  return toSpans(text).map(spanMarkdown).join('');
}

/** At the start of a line, a sign or a number would open a list or a heading. */
function line(text: Text): string {
  return inline(text)
    .trimStart()
    .replace(/^[-+=]/, '\\$&')
    .replace(/^(\d+)([.)])(?= |$)/, '$1\\$2');
}

function fenced(language: string, lines: readonly string[]): string {
  const fence = fenceFor(lines.join('\n'), 3);
  return [fence + language, ...lines, fence].join('\n');
}

function tableMarkdown({ columns, rows }: ReportTable): string {
  const cellMarkdown = (cell: Cell): string =>
    isBar(cell) ? barText(cell.length, BAR_CELLS) : inline(cell).replaceAll('|', '\\|');
  const row = (cells: readonly string[]): string => `| ${cells.join(' | ')} |`;
  return [
    row(columns.map(({ title }) => cellMarkdown(title))),
    row(columns.map(({ holds }) => (holds === 'figure' ? '--:' : ':--'))),
    ...rows.slice(0, MOST_ROWS).map((cells) => row(cells.map(cellMarkdown))),
    ...(rows.length > MOST_ROWS ? ['', `${rows.length - MOST_ROWS} more rows are left out.`] : []),
  ].join('\n');
}

function blockMarkdown(block: Block, terminal: Terminal): string[] {
  switch (block.kind) {
    case 'paragraph':
      return [line(block.text)];
    case 'list': {
      const bullet = (index: number): string => (block.numbered ? `${index + 1}.` : '-');
      return [block.items.map((item, index) => `${bullet(index)} ${line(item)}`).join('\n')];
    }
    case 'code':
      return [fenced(block.language, safeLines(block.source))];
    case 'diff':
      return [
        fenced(
          'diff',
          block.lines.map(({ text }) => keepingTabs(text)),
        ),
      ];
    case 'excerpt':
      return [fenced('text', excerptLines(block, EXCERPT_WIDTH, terminal).map(plainText))];
    case 'table':
      return [tableMarkdown(block)];
    case 'partitions':
      return [fenced('text', histogram(block, PICTURE.width, PICTURE.height).map(plainText))];
    case 'ranks':
    case 'stages':
    case 'timelines':
      return [];
  }
}

function sectionMarkdown({ title, role, blocks }: Section, terminal: Terminal): string {
  const body = blocks.flatMap((block) => blockMarkdown(block, terminal)).join('\n\n');
  return role
    ? `<details><summary>${escapeMarkup(title)}</summary>\n\n${body}\n\n</details>`
    : `#### ${inline(title)}\n\n${body}`;
}

export async function renderMarkdown(document: ReportDocument): Promise<string> {
  const { command, subject, facts, headline, sections } = document;
  const excerpts = sections
    .flatMap(({ blocks }) => blocks)
    .filter(({ kind }) => kind === 'excerpt');
  const terminal = await loadTerminal(false, JSON.stringify(excerpts));
  const parts = [
    `### ${MARKS[headline.tone]} skewdoc ${command}: ${headline.label}${qualifierText(headline)}`,
    line(headlineText(headline)),
    line([styled('literal', subject), ['', ...facts].join(' · ')]),
  ];
  let room = LONGEST_COMMENT - parts.join('').length;
  let leftOut = 0;
  for (const section of sections.filter(({ role }) => role !== 'chart')) {
    const part = sectionMarkdown(section, terminal);
    if (part.length > room) {
      leftOut++;
    } else {
      parts.push(part);
      room -= part.length + 2;
    }
  }
  if (leftOut > 0) {
    parts.push(`Sections left out to fit a comment: ${leftOut}. \`--format html\` has them all.`);
  }
  return `${parts.join('\n\n')}\n`;
}
