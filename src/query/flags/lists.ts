// Lists as flags and options give them.
import type { List } from '../../contract/options.js';
import { fieldNamed } from '../../data/schema/merge.js';
import type { Table } from '../../spark/shuffle.js';

export function toArray(value: string | readonly string[] | undefined): readonly string[] {
  return typeof value === 'string' ? [value] : (value ?? []);
}

/** Splits at a separator that is outside backticks, keeping the backticks. */
export function splitOutsideTicks(text: string, separator: string): string[] {
  const parts = [''];
  let isQuoted = false;
  for (const character of text) {
    if (character === '`') isQuoted = !isQuoted;
    if (character === separator && !isQuoted) parts.push('');
    else parts[parts.length - 1] += character;
  }
  return parts;
}

/** Splits SQL at the commas that are outside brackets and quotes. */
export function splitExpressions(text: string): string[] {
  const parts = [''];
  let depth = 0;
  for (const [token] of text.matchAll(/`[^`]*`|'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*"|./gs)) {
    if (token === '(' || token === '[') depth++;
    if (token === ')' || token === ']') depth--;
    if (token === ',' && depth <= 0) parts.push('');
    else parts[parts.length - 1] += token;
  }
  return parts.map((part) => part.trim());
}

/** A list's entries. Text that is itself the name of a column is one entry, commas and all. */
export function splitEntries(
  list: List | undefined,
  tables: readonly Table[] = [],
): readonly string[] {
  if (typeof list !== 'string') return list ?? [];
  if (tables.some(({ fields }) => fieldNamed(fields, list))) return [list];
  return splitOutsideTicks(list, ',').map((entry) => entry.trim());
}
