// The parts of a check report that are about a query.
import type { CheckOutcome, Violation } from '../../../contract/check-report.js';
import type { QueryReport, ShuffleAnalysis } from '../../../contract/query-report.js';
import { paragraph, placeText, styled } from '../../document.js';
import type { Block, Section, TestCase, Text } from '../../document.js';
import { RESULTS, violationText } from '../violations.js';
import { foldedSection, queryFacts } from './query.js';
import { SHUFFLE_COLUMNS, shuffleRow, signsBlocks, unanalysedRow } from './shuffle-list.js';
import { originTexts } from './shuffle.js';
import { excerpt, toSource } from './source.js';
import { stagesBlocks } from './stages.js';
import { shuffleName, unanalysedBlocks, unanalysedCase } from './unanalysed.js';
import { verdictLine } from './verdict.js';

const MOST_FOLDED = 3;
const ORDER: readonly TestCase['status'][] = ['failed', 'warning', 'passed'];

interface CheckedShuffle {
  readonly shuffle: ShuffleAnalysis;
  readonly status: TestCase['status'];
  readonly violations: readonly Violation[];
}

/** Failed ones first. */
function checkedShuffles(check: CheckOutcome, { shuffles }: QueryReport): CheckedShuffle[] {
  return shuffles
    .map((shuffle): CheckedShuffle => {
      const isOurs = (violation: Violation): boolean => violation.shuffle === shuffle.id;
      const [broken, accepted] = [check.violations.filter(isOurs), check.accepted.filter(isOurs)];
      if (broken.length > 0) return { shuffle, status: 'failed', violations: broken };
      return { shuffle, status: accepted.length > 0 ? 'warning' : 'passed', violations: accepted };
    })
    .sort((a, b) => ORDER.indexOf(a.status) - ORDER.indexOf(b.status));
}

function messages({ shuffle, status, violations }: CheckedShuffle): Text[] {
  if (status === 'passed') return [verdictLine(shuffle)];
  const lead = status === 'warning' ? 'Accepted by the baseline: ' : '';
  const keyOf = ({ side, key }: Violation): readonly string[] =>
    (side && shuffle.join?.otherKey) || key;
  return [
    ...violations.map((one) => [lead, violationText({ ...one, key: keyOf(one) })]),
    ...originTexts(shuffle),
  ];
}

/** The result takes the room of the hottest key, which a broken limit names anyway. */
function resultsBlocks(checked: readonly CheckedShuffle[], report: QueryReport): Block[] {
  const isKept = (_: unknown, index: number): boolean =>
    SHUFFLE_COLUMNS[index]!.title !== 'Hottest';
  const toRows = (isFailed: boolean): Text[][] =>
    checked
      .filter(({ status }) => (status === 'failed') === isFailed)
      .map(({ shuffle, status }) => [RESULTS[status], ...shuffleRow(shuffle).filter(isKept)]);
  const unseen = report.unanalysed.map((one) => [
    RESULTS.error,
    ...unanalysedRow(one).filter(isKept),
  ]);
  const rows = [...toRows(true), ...unseen, ...toRows(false)];
  if (rows.length === 0) return [paragraph('The query has no shuffle by key.')];
  const columns = [{ title: 'Result', holds: 'word' } as const, ...SHUFFLE_COLUMNS.filter(isKept)];
  return [{ kind: 'table', columns, rows }, ...signsBlocks(report.shuffles)];
}

export interface QueryParts {
  readonly facts: readonly string[];
  /** What failed, and what could not be seen. */
  readonly problems: readonly Section[];
  readonly results: Section;
  readonly accepted: readonly Text[];
  readonly details: readonly Section[];
  readonly testCases: readonly TestCase[];
}

interface Setting {
  /** Whether the report has other checks, so that titles must name this one. */
  readonly isNamed: boolean;
  /** A name for the graph, if one is to be drawn. */
  readonly graph: string | null;
}

export function queryParts(
  check: CheckOutcome,
  report: QueryReport,
  { isNamed, graph }: Setting,
): QueryParts {
  const { file } = report.query;
  const source = toSource(report.query);
  const checked = checkedShuffles(check, report);
  const failed = checked.filter(({ status }) => status === 'failed');
  const titled = (title: string): string => (isNamed ? `${title}: ${check.name}` : title);
  const broken = failed.flatMap((one) => {
    const { id, label, at } = one.shuffle;
    const told = messages(one).map((text) => paragraph(text));
    return [excerpt(source, at, 'bad', `shuffle ${id}, ${label}`), ...told];
  });
  const testCases: TestCase[] = [
    ...checked.map((one) => ({
      name: shuffleName(check.name, one.shuffle),
      status: one.status,
      messages: messages(one),
      place: { file, at: one.shuffle.at },
    })),
    ...report.unanalysed.map((one) => unanalysedCase(check.name, file, one, 'error')),
  ];
  if (report.unanalysed.length === 0 && (check.error || checked.length === 0)) {
    const message = check.error ?? 'The query has no shuffle by key.';
    testCases.push({ name: check.name, status: check.status, messages: [message] });
  }
  return {
    facts: queryFacts(report),
    problems: [
      { title: titled('Broken limits'), blocks: broken },
      { title: titled('Not analysed'), blocks: unanalysedBlocks(source, report.unanalysed) },
    ],
    results: {
      title: 'Shuffles',
      blocks: [
        ...(isNamed ? [paragraph(styled('literal', check.name))] : []),
        ...resultsBlocks(checked, report),
      ],
    },
    accepted: check.accepted.map((one) => [
      `${placeText({ file, at: one.at! })}: `,
      violationText(one),
    ]),
    details: graph
      ? [{ title: titled('Stages'), role: 'chart', blocks: stagesBlocks(report, graph) }]
      : failed.slice(0, MOST_FOLDED).map(({ shuffle }) => foldedSection(source, shuffle, report)),
    testCases,
  };
}
