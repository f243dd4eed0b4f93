import { maximum, sum } from '../../spark/statistics.js';
import { isBar, isTitled, plainText, styled } from '../document.js';
import type { Cell, Column, ReportTable } from '../document.js';
import { barText } from './bars.js';
import { cut, toLine, lineWidth, painted, wrap, type Line } from './lines.js';
import type { Terminal } from './terminal.js';

const GAP = 2;
const BAR_CELLS = 20;
const NARROWEST = { name: 16, prose: 24, bar: 8 };

interface Fitted extends Column {
  readonly index: number;
  width: number;
}

function narrowest({ holds, width, narrowest: own }: Fitted): number {
  if (holds === 'word' || holds === 'figure') return width;
  return Math.min(width, own ?? NARROWEST[holds]);
}

/** Drops optional columns until the rest can fit, then trims the widest. Null if they cannot. */
function fitColumns(table: ReportTable, room: number, terminal: Terminal): Fitted[] | null {
  const columns = table.columns
    .map((column, index): Fitted => {
      const cells = [column.title, ...table.rows.map((row) => row[index]!)];
      const widths = cells.map((cell) =>
        isBar(cell) ? BAR_CELLS : lineWidth(toLine(cell), terminal),
      );
      return { ...column, index, width: Math.min(room + 1, maximum(widths)) };
    })
    .filter(({ width }) => width > 0);
  const total = (measure: (column: Fitted) => number): number =>
    sum(columns.map(measure)) + GAP * (columns.length - 1);
  while (total(narrowest) > room) {
    const last = columns.findLastIndex(({ optional }) => optional);
    if (last < 0) return null;
    columns.splice(last, 1);
  }
  // Bars give way before any text does.
  const slack = (column: Fitted): number =>
    (column.width - narrowest(column)) * (column.holds === 'bar' ? room + 2 : 1);
  while (total(({ width }) => width) > room) {
    columns.reduce((a, b) => (slack(b) > slack(a) ? b : a)).width--;
  }
  return columns;
}

function cellLines(cell: Cell, { holds, width }: Fitted, terminal: Terminal): Line[] {
  if (isBar(cell)) return [[styled(cell.tone, barText(cell.length, width))]];
  return holds === 'prose'
    ? wrap(toLine(cell), width, terminal)
    : [cut(toLine(cell), width, terminal)];
}

function padded(line: Line, { holds, width }: Fitted, terminal: Terminal): string {
  const used = lineWidth(line, terminal);
  const text = used > 0 ? painted(line, terminal) : '';
  const padding = ' '.repeat(Math.max(0, width - used));
  return holds === 'figure' ? padding + text : text + padding;
}

/** For a window too narrow for any table: a few lines for each row. */
function stacked({ columns, rows }: ReportTable, room: number, terminal: Terminal): string[] {
  return rows.flatMap((row) =>
    row.flatMap((cell, index) => {
      if (isBar(cell) || plainText(cell) === '') return [];
      if (index === 0) return painted(cut(toLine(cell), room, terminal), terminal);
      const title = plainText(columns[index]!.title);
      const line = toLine([title === '' ? '' : styled('quiet', `${title} `), cell]);
      return wrap(line, room - GAP, terminal).map(
        (part) => ' '.repeat(GAP) + painted(part, terminal),
      );
    }),
  );
}

export function tableLines(table: ReportTable, room: number, terminal: Terminal): string[] {
  const columns = fitColumns(table, room, terminal);
  if (!columns) return stacked(table, room, terminal);
  const titles = table.columns.map(({ title }) => styled('strong', plainText(title)));
  return [...(isTitled(table) ? [titles] : []), ...table.rows].flatMap((row) => {
    const cells = columns.map((column) => cellLines(row[column.index]!, column, terminal));
    const length = maximum(cells.map((cell) => cell.length));
    return Array.from({ length }, (_, line) => {
      const parts = columns.map((column, at) => padded(cells[at]![line] ?? [], column, terminal));
      return parts.join(' '.repeat(GAP)).trimEnd();
    });
  });
}
