import type { Analysis, AnalyzeReport, ClusterSummary } from '../../contract/analyze-report.js';
import { bytesText, countText, roughDurationText } from '../../words.js';
import {
  footnote,
  headlineText,
  paragraph,
  qualifierText,
  styled,
  type Block,
  type ReportDocument,
  type Section,
  type TestCase,
} from '../document.js';
import { aqeBlocks, findingText, planSections } from './advice.js';
import {
  datasetFacts,
  levelText,
  listSection,
  nextSection,
  notesSection,
  pathsText,
  remedyText,
  scaleFacts,
} from './common.js';
import { distributionSections } from './distribution.js';
import { marked, percent, ratio } from './figures.js';
import { analysisHeadline } from './headline.js';
import { columnsText, keyText, listSome } from './keys.js';

export function sizingSection({ sizing, slowestTask }: Analysis, cluster: ClusterSummary): Section {
  const rows = [
    ['Shuffle', `~${bytesText(sizing.shuffleBytes)}`],
    ['Largest partition', `~${bytesText(sizing.largestPartitionBytes)}`],
    ...(slowestTask
      ? [['Slowest task, projected', roughDurationText(slowestTask.projectedMs)]]
      : []),
    ['Input splits', countText(sizing.inputSplits)],
    ['Advised partitions', countText(sizing.advisedPartitions)],
  ];
  if (sizing.outputFiles !== undefined) rows.push(['Output files', countText(sizing.outputFiles)]);
  if (sizing.largestOutputFileBytes !== undefined) {
    rows.push(['Largest output file', `~${bytesText(sizing.largestOutputFileBytes)}`]);
  }
  const columns = [
    { title: '', holds: 'word' },
    { title: '', holds: 'figure' },
  ] as const;
  const basis = `For Spark ${cluster.spark} on ${countText(cluster.cores)} cores at scale ${cluster.scale}. Bytes are compressed, and within 2×.`;
  return {
    title: 'Sizing',
    role: 'detail',
    blocks: [{ kind: 'table', columns, rows }, footnote(basis)],
  };
}

function candidateSections(others: readonly Analysis[]): Section[] {
  if (others.length === 0) return [];
  const briefs = others.map(({ key, severity, skewRatio, skewRatioBounds, flagLike, scanOnly }) => [
    columnsText(key),
    ` (${marked(skewRatio, skewRatioBounds, ratio)}, `,
    flagLike ? styled('quiet', 'flag-like') : levelText(scanOnly ? 'none' : severity),
    ')',
  ]);
  const table: Block = {
    kind: 'table',
    columns: [
      { title: 'Key', holds: 'name' },
      { title: 'Verdict', holds: 'word' },
      { title: 'Skew ratio', holds: 'figure' },
      { title: 'Key ratio', holds: 'figure', optional: true },
      { title: 'Distinct', holds: 'figure', optional: true },
      { title: 'Top key', holds: 'name', optional: true },
      { title: 'Share', holds: 'figure', optional: true },
    ],
    rows: others.map(({ keys, ...other }) => {
      const [top] = keys.top;
      return [
        columnsText(other.key),
        [
          levelText(other.scanOnly ? 'none' : other.severity),
          other.flagLike ? styled('quiet', ' flag-like') : '',
        ],
        marked(other.skewRatio, other.skewRatioBounds, ratio),
        marked(keys.ratio, keys.ratioBounds, ratio),
        marked(keys.distinct, keys.distinctBounds),
        top ? keyText(top.value) : '',
        top ? marked(top.share, top.shareBounds, percent) : '',
      ];
    }),
  };
  return [
    {
      title: 'Other keys',
      tag: 'Also',
      blocks: [paragraph('Skew ratio by ', listSome(briefs, 5))],
    },
    { title: 'Other keys in full', role: 'detail', blocks: [table] },
  ];
}

function toTestCase(analysis: Analysis, subject: string): TestCase {
  const headline = analysisHeadline(analysis);
  return {
    name: `${subject}: ${analysis.key.join(', ')}`,
    status: analysis.severity === 'none' || analysis.flagLike ? 'passed' : 'warning',
    messages: [
      [`${headline.label}${qualifierText(headline)}: `, headlineText(headline)],
      ...analysis.findings.map(findingText),
      ...analysis.plan.slice(0, 1).map((remedy) => ['Remedy ', remedyText(remedy)]),
    ],
  };
}

function listFacts(report: AnalyzeReport): string[] {
  const { other, sample, bytesFetched } = report;
  return [
    ...datasetFacts(report.dataset),
    sample.fraction < 1 ? `${percent(sample.fraction)} sample, 95% intervals` : 'full scan',
    ...(report.engine === 'spark' ? ['on Spark'] : []),
    ...(bytesFetched ? [`${bytesText(bytesFetched)} fetched`] : []),
    ...(other ? [`joined to ${pathsText(other)} (${datasetFacts(other).join(', ')})`] : []),
    ...scaleFacts(report.cluster),
  ];
}

export function analyzeDocument(
  report: AnalyzeReport,
  nextCommand?: string,
  pyspark?: string,
): ReportDocument {
  const [best, ...others] = report.analyses;
  const head = { command: 'analyze', subject: pathsText(report.dataset), facts: listFacts(report) };
  if (!best || (best.keys.rows === 0 && !best.join?.other.keys.rows)) {
    // No file is left when --where rules out every k=v folder.
    const hasRows = report.dataset.rows > 0 || report.dataset.files === 0;
    const row = report.sample.fraction < 1 ? 'sampled row' : 'row';
    const why = best ? `No ${row} passes --where` : 'No column looks like a key';
    const text = `${hasRows ? why : 'The data has no rows'}, so there is nothing to analyze.`;
    return {
      ...head,
      headline: { tone: 'neutral', label: 'empty', text },
      sections: [notesSection(report.notes)],
      testCases: [{ name: head.subject, status: 'skipped', messages: [text] }],
    };
  }
  return {
    ...head,
    headline: analysisHeadline(best),
    sections: [
      ...distributionSections(best, report.sample.fraction < 1),
      listSection('Why', 'Why', best.findings.map(findingText)),
      { title: 'Adaptive execution', tag: 'AQE', blocks: aqeBlocks(best) },
      ...planSections(best, pyspark),
      sizingSection(best, report.cluster),
      ...candidateSections(others),
      notesSection([...best.assumptions, ...report.notes].map((note) => styled('quiet', note))),
      nextSection(nextCommand),
    ],
    testCases: report.analyses.map((analysis) => toTestCase(analysis, head.subject)),
  };
}
