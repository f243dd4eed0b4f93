// The manual entries that `explain` prints, and from which the docs' reference page is made.
import type { ManualEntry } from '../contract/manual.js';
import { OPERATIONS } from '../contract/terms.js';
import { renderJson } from './json.js';

const TITLES = { rule: 'Rules', strategy: 'Strategies' };
const KINDS = ['rule', 'strategy'] as const;

function filled(text: string, columns: number): string {
  const line = new RegExp(
    `(?=\\S)(.{1,${Math.max(20, Math.min(100, columns))}}|\\S+)(?: +|$)`,
    'gm',
  );
  return text
    .replace(line, '$1\n')
    .replace(/\n{3,}/g, '\n\n')
    .trimEnd();
}

function helpsText({ helps }: ManualEntry): string[] {
  const operations = Object.entries(helps ?? {}).map(([operation, since]) =>
    since === 'any' ? operation : `${operation} (from Spark ${since})`,
  );
  return helps ? [`Helps: ${operations.join(', ')}.`] : [];
}

function asText(entries: readonly ManualEntry[], columns: number): string {
  const [only] = entries;
  if (only && entries.length === 1) {
    return filled(
      [`${only.id}: ${only.summary}`, only.manual, ...helpsText(only)].join('\n\n'),
      columns,
    );
  }
  const lists = KINDS.map((kind) => [
    TITLES[kind],
    ...entries
      .filter((entry) => entry.kind === kind)
      .map(({ id, summary }) => `  ${id.padEnd(19)}${summary}`),
  ]);
  return [
    ...lists.map((lines) => lines.join('\n')),
    'skewdoc explain NAME prints one in full.',
  ].join('\n\n');
}

function versionTable(strategies: readonly ManualEntry[]): string {
  const cell = (since: string | undefined): string =>
    since === undefined ? '' : since === 'any' ? 'yes' : `from ${since}`;
  const rows = strategies.map(({ id, helps }) => [
    `\`${id}\``,
    ...OPERATIONS.map((operation) => cell(helps?.[operation])),
  ]);
  const header = ['Strategy', ...OPERATIONS];
  return [header, header.map(() => '---'), ...rows]
    .map((cells) => `| ${cells.join(' | ')} |`)
    .join('\n');
}

function asMarkdown(entries: readonly ManualEntry[]): string {
  const sections = KINDS.flatMap((kind) => {
    const own = entries.filter((entry) => entry.kind === kind);
    if (own.length === 0) return [];
    const bodies = own.map(({ id, summary, manual }) => `### ${id}\n\n${summary}.\n\n${manual}`);
    return [`## ${TITLES[kind]}`, ...(kind === 'strategy' ? [versionTable(own)] : []), ...bodies];
  });
  return sections.join('\n\n');
}

export function renderManual(
  entries: readonly ManualEntry[],
  format: 'text' | 'markdown' | 'json',
  columns: number,
): string {
  if (format === 'json') return renderJson({ schemaVersion: 1, command: 'explain', entries });
  return `${format === 'text' ? asText(entries, columns) : asMarkdown(entries)}\n`;
}
