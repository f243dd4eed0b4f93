import { counted } from '../../../words.js';
import type { Block, Span, Style } from '../../document.js';

const LINES_SHOWN = 120;
/** The two that name the file. */
const HEADER_LINES = 2;
const LINE_STYLES: Readonly<Partial<Record<string, Style>>> = {
  '+': 'good',
  '-': 'bad',
  '@': 'quiet',
  '\\': 'quiet',
};

export function diffBlocks(diff: string | undefined): Block[] {
  if (!diff) return [];
  const lines = diff
    .split(/\r?\n/)
    .slice(0, -1)
    .map((line, at): Span => ({
      text: line.replace(/^(.)\ufeff/, '$1'),
      style: at < HEADER_LINES ? 'strong' : LINE_STYLES[line[0]!],
    }));
  const more = lines.length - LINES_SHOWN;
  const rest = `… and ${counted(more, 'more line')}; --emit diff prints them all.`;
  return [{ kind: 'diff', lines, ...(more > 2 && { brief: { length: LINES_SHOWN, rest } }) }];
}
