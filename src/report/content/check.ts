import type { CheckOutcome, CheckReport, Violation } from '../../contract/check-report.js';
import type { Analysis } from '../../contract/analyze-report.js';
import { counted } from '../../words.js';
import { paragraph, styled } from '../document.js';
import type { Cell, TestCase, ReportDocument, Section, ReportTable, Text } from '../document.js';
import { findingText } from './advice.js';
import { checkHeadline } from './check-headline.js';
import { datasetFacts, listBlocks, listSection, nextSection, notesSection } from './common.js';
import { remedyText, sentence } from './common.js';
import { distributionSections } from './distribution.js';
import { marked, percent, ratio } from './figures.js';
import { columnsText } from './keys.js';
import type { QueryParts } from './query/check.js';
import { RESULTS, violationText } from './violations.js';
import { severityText } from './headline.js';

// Charts for every key of a large config would make a page too heavy to send.
const MOST_CHARTED = 12;

/** One key of one dataset, or a dataset that has none to show. */
interface CheckedKey {
  readonly check: CheckOutcome;
  readonly analysis?: Analysis;
  readonly status: TestCase['status'];
  readonly violations: readonly Violation[];
}

function sameKey(a: readonly string[], b: readonly string[]): boolean {
  return a.length === b.length && a.every((name, index) => name === b[index]);
}

function checkedKeys(check: CheckOutcome): CheckedKey[] {
  const analyses = check.report?.analyses ?? [];
  if (check.status === 'error' || analyses.length === 0) {
    return [{ check, status: check.status, violations: check.violations }];
  }
  return analyses.map((analysis): CheckedKey => {
    const isOurs = ({ key }: Violation): boolean => sameKey(key, analysis.key);
    const [broken, accepted] = [check.violations.filter(isOurs), check.accepted.filter(isOurs)];
    if (broken.length > 0) return { check, analysis, status: 'failed', violations: broken };
    if (accepted.length > 0) return { check, analysis, status: 'warning', violations: accepted };
    const isGated = check.gatedKeys.some((key) => sameKey(key, analysis.key));
    return { check, analysis, status: isGated ? 'passed' : 'skipped', violations: [] };
  });
}

function entryName({ check, analysis }: CheckedKey): string {
  return analysis ? `${check.name}: ${analysis.key.join(', ')}` : check.name;
}

/** As it was typed: a limit is never rounded. */
const limitPercent = (share: number): string => `${Number((100 * share).toPrecision(12))}%`;

function limitsText({ limits, sparesHandled }: CheckOutcome): string {
  const { maxRatio, maxKeyRatio, maxShare, maxNullShare, failOn } = limits;
  return [
    maxRatio !== undefined && `skew ratio at most ${maxRatio}`,
    maxKeyRatio !== undefined && `key ratio at most ${maxKeyRatio}`,
    maxShare !== undefined && `a key's share at most ${limitPercent(maxShare)}`,
    maxNullShare !== undefined && `null share at most ${limitPercent(maxNullShare)}`,
    failOn && `${failOn === 'harm' ? 'harmful' : failOn} skew fails`,
    sparesHandled && 'unless Spark handles it',
  ]
    .filter(Boolean)
    .join(', ');
}

function keysTable(entries: readonly CheckedKey[], isNamed: boolean): ReportTable {
  const figures = ({ keys, ...analysis }: Analysis, isGated: boolean): Cell[] => [
    columnsText(analysis.key),
    marked(analysis.skewRatio, analysis.skewRatioBounds, ratio),
    isGated ? severityText({ ...analysis, keys }) : styled('quiet', 'flag-like'),
    marked(keys.ratio, keys.ratioBounds, ratio),
    keys.top[0] ? marked(keys.top[0].share, keys.top[0].shareBounds, percent) : '',
  ];
  return {
    kind: 'table',
    columns: [
      { title: 'Result', holds: 'word' },
      ...(isNamed ? [{ title: 'Check', holds: 'name' } as const] : []),
      { title: 'Key', holds: 'name' },
      { title: 'Skew ratio', holds: 'figure' },
      { title: 'Verdict', holds: 'word', optional: true },
      { title: 'Key ratio', holds: 'figure', optional: true },
      { title: 'Top share', holds: 'figure', optional: true },
    ],
    rows: entries.map(({ check, analysis, status }) => [
      RESULTS[status],
      ...(isNamed ? [styled('literal', check.name)] : []),
      ...(analysis ? figures(analysis, status !== 'skipped') : ['', '', '', '', '']),
    ]),
  };
}

function entryMessages({ check, analysis, status, violations }: CheckedKey): Text[] {
  if (status === 'error') return [check.error ?? 'It could not be checked.'];
  if (status === 'skipped') return ['Flag-like, so reported but not gated.'];
  if (status === 'warning') {
    return violations.map((violation) => ['Accepted by the baseline: ', violationText(violation)]);
  }
  if (status === 'failed' || !analysis) return violations.map(violationText);
  return [`Skew ratio ${marked(analysis.skewRatio, analysis.skewRatioBounds, ratio)}.`];
}

function detailSections(entry: CheckedKey): Section[] {
  const { analysis, check } = entry;
  if (!analysis || !check.report) return [];
  const advice = [
    ...analysis.findings.map(findingText),
    ...analysis.plan.slice(0, 2).map((remedy) => remedyText(remedy)),
  ];
  const [, ...pictures] = distributionSections(analysis, check.report.sample.fraction < 1);
  const blocks = pictures.filter(({ role }) => role !== 'detail').flatMap((part) => part.blocks);
  return [{ title: entryName(entry), role: 'more', blocks: [...blocks, ...listBlocks(advice)] }];
}

/** For each check, its parts if it is of a query that was read. */
async function listQueryParts(
  checks: readonly CheckOutcome[],
  hasGraph: boolean,
): Promise<Map<CheckOutcome, QueryParts>> {
  const queries = checks.filter(({ queryReport }) => queryReport);
  if (queries.length === 0) return new Map();
  const { queryParts } = await import('./query/check.js');
  const drawn = queries
    .toSorted((a, b) => Number(a.status === 'passed') - Number(b.status === 'passed'))
    .slice(0, hasGraph ? MOST_CHARTED : 0);
  return new Map(
    queries.map((check, index) => {
      const graph = drawn.includes(check) ? `query${index}` : null;
      return [check, queryParts(check, check.queryReport!, { isNamed: checks.length > 1, graph })];
    }),
  );
}

export async function checkDocument(
  report: CheckReport,
  hasGraph: boolean,
  nextCommand?: string,
): Promise<ReportDocument> {
  const { checks, config, baseline } = report;
  const partsOf = await listQueryParts(checks, hasGraph);
  const queries = [...partsOf.values()];
  const entries = checks.filter((check) => !partsOf.has(check)).flatMap(checkedKeys);
  const only = checks.length === 1 ? checks[0] : undefined;
  const perCheck = (pick: (check: CheckOutcome) => readonly Text[]): Text[] =>
    checks.flatMap((check) =>
      pick(check).map((text) => (only ? text : [styled('literal', check.name), ': ', text])),
    );
  const failed = entries.filter(({ status }) => status === 'failed');
  const leading = checks.flatMap((check) => entries.find((entry) => entry.check === check) ?? []);
  const broken = perCheck((check) =>
    partsOf.has(check) ? [] : check.violations.map(violationText),
  );
  const accepted = perCheck(
    (check) => partsOf.get(check)?.accepted ?? check.accepted.map(violationText),
  );
  const errors = perCheck(({ error }) => (error ? [error] : []));
  const limits = perCheck((check) => [limitsText(check)].filter(Boolean).map(sentence));
  return {
    command: 'check',
    subject: config ?? only?.name ?? counted(checks.length, 'check'),
    facts: [
      ...(only?.report ? datasetFacts(only.report.dataset) : []),
      ...(only ? (partsOf.get(only)?.facts ?? []) : []),
      ...(checks.some((check) => (check.report?.sample.fraction ?? 1) < 1) ? ['sampled'] : []),
      ...(baseline ? [`baseline ${baseline.path}`] : []),
    ],
    headline: checkHeadline(report),
    sections: [
      listSection('Broken limits', 'Fail', broken),
      listSection('Could not be run', 'Error', errors),
      ...queries.flatMap(({ problems }) => problems),
      ...queries.map(({ results }) => results),
      {
        title: 'Keys',
        blocks: entries.some(({ analysis }) => analysis) ? [keysTable(entries, !only)] : [],
      },
      only
        ? {
            title: 'The gate',
            tag: 'Gate',
            blocks: limits.map((text) => paragraph('Limits: ', text)),
          }
        : { title: 'Limits', role: 'detail', blocks: listBlocks(limits) },
      listSection('Accepted by the baseline', 'Kept', accepted),
      ...[...new Set([...failed, ...leading])].slice(0, MOST_CHARTED).flatMap(detailSections),
      ...queries.flatMap(({ details }) => details),
      notesSection(perCheck(({ notes }) => notes)),
      nextSection(nextCommand),
    ],
    testCases: [
      ...queries.flatMap(({ testCases }) => testCases),
      ...entries.map((entry) => ({
        name: entryName(entry),
        status: entry.status,
        messages: entryMessages(entry),
      })),
    ],
  };
}
