// The parts that several reports share.
import type { ClusterSummary, DatasetSummary, Remedy } from '../../contract/analyze-report.js';
import type { Severity } from '../../contract/terms.js';
import { bytesText, counted, countText } from '../../words.js';
import {
  paragraph,
  styled,
  type Block,
  type Section,
  type Span,
  type Text,
  type Tone,
} from '../document.js';
import { marked } from './figures.js';
import { listSome, shortKeyText } from './keys.js';

export const SEVERITY_TONES: Readonly<Record<Severity, Tone>> = {
  none: 'good',
  moderate: 'warning',
  severe: 'bad',
};

export function levelText(level: Severity): Span {
  return styled(SEVERITY_TONES[level], level);
}

export function sentence(text: string): string {
  return /[.!?]$/.test(text) || text === '' ? text : `${text}.`;
}

export function pathsText({ paths }: DatasetSummary): string {
  return paths.length > 2 ? `${paths[0]} and ${paths.length - 1} more` : paths.join(', ');
}

export function datasetFacts(dataset: DatasetSummary): string[] {
  return [
    `${marked(dataset.rows, dataset.rowsBounds)} ${dataset.rows === 1 ? 'row' : 'rows'}`,
    ...(dataset.files > 1 ? [counted(dataset.files, 'file')] : []),
    ...(dataset.bytes > 0 ? [bytesText(dataset.bytes)] : []),
  ];
}

export function scaleFacts({ scale, joinScale }: ClusterSummary): string[] {
  return [
    ...(scale === 1 ? [] : [`scale ${scale}`]),
    ...(joinScale === 1 ? [] : [`join scale ${joinScale}`]),
  ];
}

export function remedyText(remedy: Remedy, aside = ''): Text {
  const keys = remedy.keys.map(({ value, salts }) => [
    shortKeyText(value),
    salts > 1 ? ` over ${countText(salts)} tasks` : '',
  ]);
  return [
    styled('strong', remedy.strategies.join(',')),
    aside && styled('quiet', ` (${aside})`),
    `: ${sentence(remedy.reason)}`,
    keys.length === 0 ? '' : [keys.length === 1 ? ' Key: ' : ' Keys: ', listSome(keys, 2), '.'],
  ];
}

export function codeBlocks(language: 'python' | 'sh' | 'ini', source: string | undefined): Block[] {
  return source ? [{ kind: 'code', language, source }] : [];
}

/** One item needs no bullet. */
export function listBlocks(items: readonly Text[]): Block[] {
  return items.length > 1 ? [{ kind: 'list', items }] : items.map((item) => paragraph(item));
}

export function listSection(title: string, tag: string, items: readonly Text[]): Section {
  return { title, tag, blocks: listBlocks(items) };
}

export function notesSection(notes: readonly Text[]): Section {
  return listSection('Notes', 'Note', notes);
}

export function nextSection(command: string | undefined): Section {
  return { title: 'Next', tag: 'Next', blocks: codeBlocks('sh', command) };
}

export function rejectedBlocks(rejected: readonly { strategy: string; reason: string }[]): Block[] {
  return listBlocks(
    rejected.map(({ strategy, reason }) => [styled('strong', strategy), `: ${sentence(reason)}`]),
  );
}
