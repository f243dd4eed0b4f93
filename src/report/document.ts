// A report's content, written once. Each format lays the same document out in its own way, and
// escapes every string in it: nothing here is markup.
import type { Position } from '../contract/query-report.js';

export type Tone = 'good' | 'warning' | 'bad' | 'neutral';

/** `literal` is the user's own text, or a word to type: a key, a column, a strategy. */
export type Style = Tone | 'strong' | 'quiet' | 'literal' | 'null';

export interface Span {
  readonly text: string;
  readonly style?: Style;
}

export type Text = string | Span | readonly Text[];

export interface Bar {
  /** From 0 to 1. */
  readonly length: number;
  readonly tone: Tone;
}

export type Cell = Text | Bar;

export interface Column {
  readonly title: Text;
  /** In a narrow window `name` cells are cut and `prose` cells wrap; figures stay whole. */
  readonly holds: 'name' | 'prose' | 'word' | 'figure' | 'bar';
  /** Left out when the window is too narrow for it, the last such column first. */
  readonly optional?: boolean;
  /** How short a `name` may be cut, where a table has too many of them for the usual. */
  readonly narrowest?: number;
}

/** The terminal stops after `length` rows or lines, and says `rest` in place of the others. */
export interface Brief {
  readonly length: number;
  readonly rest: string;
}

export interface ReportTable {
  readonly kind: 'table';
  readonly columns: readonly Column[];
  readonly rows: readonly (readonly Cell[])[];
  readonly brief?: Brief;
}

export interface Partitions {
  readonly kind: 'partitions';
  /** What the amounts count. */
  readonly unit: string;
  readonly amounts: readonly number[];
  readonly estimated: boolean;
  readonly largest: number;
  readonly tone: Tone;
  readonly hot: readonly { readonly partition: number; readonly key: string }[];
}

export interface Ranks {
  readonly kind: 'ranks';
  readonly keys: readonly { readonly key: string; readonly rows: number; readonly hot: boolean }[];
}

export interface TimelineBar {
  readonly lane: number;
  readonly startMs: number;
  readonly endMs: number;
  readonly tone: Tone | 'quiet';
  readonly label: string;
}

/** All are drawn on one time scale. */
export interface Timelines {
  readonly kind: 'timelines';
  readonly legend: readonly Span[];
  readonly timelines: readonly { readonly title: string; readonly tasks: TimelineBar[] }[];
}

export interface Place {
  readonly file: string;
  readonly at: Position;
}

export interface ExcerptLine {
  readonly number: number;
  readonly before: string;
  readonly marked: string;
  readonly after: string;
}

/** A clause of the user's SQL, shown as a compiler would. */
export interface Excerpt {
  readonly kind: 'excerpt';
  readonly place: Place;
  readonly caption: Text;
  readonly tone: Tone;
  /** None when the text is withheld. The middle of a long clause is left out. */
  readonly lines: readonly ExcerptLine[];
}

/** A unified diff, a line each. The lines keep their tabs, and have no line ends. */
export interface Diff {
  readonly kind: 'diff';
  readonly lines: readonly Span[];
  readonly brief?: Brief;
}

/** A stage's impact, as a colour and as a sign for those who cannot see the colour. */
export interface StageLook {
  readonly tone: Tone | 'quiet';
  readonly sign: string;
  readonly means: string;
}

export interface Stage {
  readonly id: number;
  readonly title: string;
  readonly key: Text;
  readonly verdict: string;
  readonly hottest?: string | undefined;
  readonly look: StageLook;
  readonly at: Position;
  /** The stages and the tables that it reads. */
  readonly after: readonly number[];
  readonly tables: readonly string[];
  /** Shown while it is chosen. */
  readonly summary: readonly Block[];
  readonly sections: readonly Section[];
}

/** Part of a line, with the ids of the stages whose clauses it is within, and starts. */
export interface SqlPart {
  readonly text: string;
  readonly within: readonly number[];
  readonly starts: readonly number[];
}

/** A query's shuffles, worst first, and its lines. For HTML alone. */
export interface Stages {
  readonly kind: 'stages';
  /** A plain word that is unique in the document. */
  readonly name: string;
  readonly legend: readonly StageLook[];
  readonly stages: readonly Stage[];
  readonly sql: readonly (readonly SqlPart[])[];
}

export type Block =
  | { readonly kind: 'paragraph'; readonly text: Text }
  | { readonly kind: 'list'; readonly items: readonly Text[]; readonly numbered?: boolean }
  | {
      readonly kind: 'code';
      readonly language: 'python' | 'sh' | 'ini';
      readonly source: string;
      readonly brief?: Brief;
    }
  | Diff
  | Excerpt
  | ReportTable
  | Partitions
  | Ranks
  | Stages
  | Timelines;

export interface Section {
  readonly title: string;
  /** A word of up to five letters for the terminal's margin, where titles would cost a line each. */
  readonly tag?: string;
  /**
   * The terminal shows only sections without a role. A `detail` is folded away elsewhere; `more`
   * is folded in Markdown and open in HTML; a `chart` is for HTML alone.
   */
  readonly role?: 'detail' | 'more' | 'chart';
  readonly blocks: readonly Block[];
}

export interface Headline {
  readonly tone: Tone;
  readonly label: string;
  /** Follows the label after a comma: "but Spark handles it". */
  readonly qualifier?: string | undefined;
  /** One sentence. */
  readonly text: Text;
  readonly detail?: Text;
}

/** One thing that a CI system can show as passed or failed. */
export interface TestCase {
  readonly name: string;
  readonly status: 'passed' | 'warning' | 'failed' | 'error' | 'skipped';
  readonly messages: readonly Text[];
  readonly place?: Place;
}

export interface ReportDocument {
  readonly command: string;
  /** What was read, and a few facts about it. */
  readonly subject: string;
  readonly facts: readonly string[];
  readonly headline: Headline;
  readonly sections: readonly Section[];
  readonly testCases: readonly TestCase[];
}

export function styled(style: Style, text: string): Span {
  return { text, style };
}

export function paragraph(...text: Text[]): Block {
  return { kind: 'paragraph', text };
}

/** A paragraph of lesser weight. */
export function footnote(text: string): Block {
  return paragraph(styled('quiet', text));
}

export function joined(parts: readonly Text[], separator: string): Text {
  return parts.map((part, index) => (index === 0 ? part : [separator, part]));
}

export function toSpans(text: Text): Span[] {
  if (typeof text === 'string') return text === '' ? [] : [{ text }];
  return 'text' in text ? [text] : text.flatMap(toSpans);
}

export function plainText(text: Text): string {
  return toSpans(text)
    .map((span) => span.text)
    .join('');
}

export function qualifierText({ qualifier }: Headline): string {
  return qualifier ? `, ${qualifier}` : '';
}

export function headlineText({ text, detail }: Headline): Text {
  return detail ? [text, ' ', detail] : text;
}

export function isBar(cell: Cell): cell is Bar {
  return typeof cell === 'object' && 'tone' in cell;
}

export function isTitled({ columns }: ReportTable): boolean {
  return columns.some(({ title }) => plainText(title) !== '');
}

/** `model.sql:7:3`, which editors and terminals can open. */
export function placeText({ file, at }: Place): string {
  return `${file}:${at.line}:${at.column}`;
}

export function excerptTitle(place: Place, caption: Text): Text {
  return [styled('strong', placeText(place)), ': ', caption];
}
