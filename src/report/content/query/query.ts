import type { QueryReport, ShuffleAnalysis } from '../../../contract/query-report.js';
import { sum } from '../../../spark/statistics.js';
import { bytesText, counted, countText } from '../../../words.js';
import { paragraph, styled } from '../../document.js';
import type { ReportDocument, Section, TestCase } from '../../document.js';
import { findingText } from '../advice.js';
import { nextSection, notesSection, remedyText } from '../common.js';
import { SHUFFLE_COLUMNS, shuffleRow, signsBlocks, unanalysedRow } from './shuffle-list.js';
import { originTexts, shuffleExcerpt, shuffleSections } from './shuffle.js';
import { toSource, type Source } from './source.js';
import { stagesBlocks } from './stages.js';
import { shuffleName, unanalysedBlocks, unanalysedCase } from './unanalysed.js';
import { isSkewed, isWasteful, queryHeadline, verdictLine, worstFirst } from './verdict.js';

/** After the worst, this many skewed shuffles are given in full, folded. */
const MOST_FOLDED = 5;

export function queryFacts({ tables, shuffles, unanalysed, bytesFetched }: QueryReport): string[] {
  const bytes = sum(tables.map((table) => table.bytes));
  const scaled = tables.filter(({ scale }) => scale !== 1);
  return [
    counted(tables.length, 'table'),
    ...(bytes > 0 ? [bytesText(bytes)] : []),
    counted(shuffles.length + unanalysed.length, 'shuffle'),
    ...(bytesFetched ? [`${bytesText(bytesFetched)} fetched`] : []),
    ...scaled.map(({ name, scale }) => `${name} at scale ${scale}`),
  ];
}

function shufflesSection(report: QueryReport): Section {
  const rows = worstFirst(report, shuffleRow, unanalysedRow);
  const table = { kind: 'table', columns: SHUFFLE_COLUMNS, rows } as const;
  return {
    title: 'Shuffles',
    blocks: rows.length > 0 ? [table, ...signsBlocks(report.shuffles)] : [],
  };
}

export function tablesSection({ tables }: Pick<QueryReport, 'tables'>): Section {
  const columns = [
    { title: 'Table', holds: 'name' },
    { title: 'Path', holds: 'name' },
    { title: 'Files', holds: 'figure' },
    { title: 'Size', holds: 'figure' },
    { title: 'Scale', holds: 'figure' },
  ] as const;
  const rows = tables.map(({ name, paths, files, bytes, scale }) => [
    styled('literal', name),
    styled('literal', paths.join(', ')),
    countText(files),
    bytesText(bytes),
    String(scale),
  ]);
  const blocks = rows.length > 0 ? [{ kind: 'table', columns, rows } as const] : [];
  return { title: 'Tables', role: 'detail', blocks };
}

export function foldedSection(
  source: Source,
  shuffle: ShuffleAnalysis,
  { cluster }: QueryReport,
): Section {
  const shown = shuffleSections(shuffle, cluster).filter(({ role }) => !role);
  return {
    title: `${shuffleName(source.file, shuffle)} on line ${shuffle.at.line}`,
    role: 'more',
    blocks: [
      paragraph(verdictLine(shuffle)),
      shuffleExcerpt(source, shuffle),
      ...shown.flatMap(({ blocks }) => blocks),
    ],
  };
}

function toTestCase(file: string, shuffle: ShuffleAnalysis): TestCase {
  return {
    name: shuffleName(file, shuffle),
    status:
      (isSkewed(shuffle) && shuffle.impact !== 'handled') || isWasteful(shuffle)
        ? 'warning'
        : 'passed',
    messages: [
      verdictLine(shuffle),
      ...originTexts(shuffle),
      ...shuffle.findings.map(findingText),
      ...shuffle.plan.slice(0, 1).map((remedy) => ['Remedy ', remedyText(remedy)]),
    ],
    place: { file, at: shuffle.at },
  };
}

function unanalysedSection({ query, unanalysed }: QueryReport): Section {
  return { title: 'Not analysed', blocks: unanalysedBlocks(toSource(query), unanalysed) };
}

function linearSections(report: QueryReport): Section[] {
  const overview = [shufflesSection(report), unanalysedSection(report)];
  const [worst, ...rest] = report.shuffles;
  if (!worst) return overview;
  const source = toSource(report.query);
  const others = rest.filter(isSkewed).slice(0, MOST_FOLDED);
  return [
    ...overview,
    { title: 'The worst shuffle', blocks: [shuffleExcerpt(source, worst)] },
    ...shuffleSections(worst, report.cluster),
    ...others.map((shuffle) => foldedSection(source, shuffle, report)),
  ];
}

/** The graph holds every shuffle's detail. */
function graphSections(report: QueryReport): Section[] {
  return [
    { title: 'Stages', role: 'chart', blocks: stagesBlocks(report, 'query') },
    shufflesSection(report),
    unanalysedSection(report),
  ];
}

export function queryDocument(
  report: QueryReport,
  hasGraph: boolean,
  nextCommand?: string,
): ReportDocument {
  const { query, shuffles, unanalysed, notes } = report;
  const { file } = query;
  const headline = queryHeadline(report);
  const testCases = [
    ...shuffles.map((shuffle) => toTestCase(file, shuffle)),
    ...unanalysed.map((one) => unanalysedCase(file, file, one, 'warning')),
  ];
  const allNotes = new Set([...((!hasGraph && shuffles[0]?.assumptions) || []), ...notes]);
  return {
    command: 'analyze',
    subject: file,
    facts: queryFacts(report),
    headline,
    sections: [
      ...(hasGraph ? graphSections(report) : linearSections(report)),
      tablesSection(report),
      notesSection([...allNotes].map((note) => styled('quiet', note))),
      nextSection(nextCommand),
    ],
    testCases:
      testCases.length > 0
        ? testCases
        : [{ name: file, status: 'passed', messages: [headline.text] }],
  };
}
