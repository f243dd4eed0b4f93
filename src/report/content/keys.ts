import type { KeyValue } from '../../contract/terms.js';
import { joined, styled, type Span, type Text } from '../document.js';
import { safeText } from '../safe-text.js';

// Quoted wherever bare text could pass for null, nothing, an escape or two values, or start a
// line that a CI runner would obey.
const AMBIGUOUS = /^$|^null$|^\s|\s$|\s\s|[",\\]|^::/i;

function valueSpan(value: string | null): Span {
  if (value === null) return styled('null', 'null');
  const isBare = !AMBIGUOUS.test(value) && safeText(value) === value;
  return styled('literal', isBare ? value : `"${safeText(value.replace(/["\\]/g, '\\$&'))}"`);
}

/** `ORD`, `null`, `"null"`, `""` or `(ORD, 7)`. */
export function keyText(key: KeyValue): Text {
  return key.length === 1 ? valueSpan(key[0]!) : ['(', joined(key.map(valueSpan), ', '), ')'];
}

const LONGEST_IN_PROSE = 40;

function shortened(value: string | null): string | null {
  if (value === null || value.length <= LONGEST_IN_PROSE) return value;
  const characters = [...value.slice(0, 4 * LONGEST_IN_PROSE)];
  if (characters.length <= LONGEST_IN_PROSE) return value;
  return `${characters.slice(0, 28).join('')}…${[...value.slice(-24)].slice(-11).join('')}`;
}

/** For a sentence or a chart. Long values keep both ends, as URLs and paths differ at the last. */
export function shortKeyText(key: KeyValue): Text {
  return keyText(key.map(shortened));
}

/** "ORD, ATL, DFW and 4 more". */
export function listSome(parts: readonly Text[], most = 3): Text {
  if (parts.length <= most + 1) return joined(parts, ', ');
  return [joined(parts.slice(0, most), ', '), ` and ${parts.length - most} more`];
}

export function columnsText(columns: readonly string[]): Span {
  return styled('literal', columns.join(', '));
}
