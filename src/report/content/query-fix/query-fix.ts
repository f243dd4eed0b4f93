import type {
  QueryFixReport,
  QueryProof,
  ShuffleFix,
  Timing,
  Unfixed,
} from '../../../contract/query-fix-report.js';
import { counted } from '../../../words.js';
import { excerptTitle, paragraph, styled } from '../../document.js';
import type { Block, Headline, ReportDocument, Section, TestCase, Text } from '../../document.js';
import {
  listBlocks,
  nextSection,
  notesSection,
  rejectedBlocks,
  remedyText,
  sentence,
} from '../common.js';
import { columnsText } from '../keys.js';
import { toTimelines } from '../measurements.js';
import { tablesSection } from '../query/query.js';
import { excerpt, toSource } from '../query/source.js';
import { unanalysedBlocks, unanalysedCase } from '../query/unanalysed.js';
import { beforeAfterTable, loadRows, methodNote, timeRows } from './before-after.js';
import { diffBlocks } from './diff.js';
import { ENGINE_NAMES, fixHeadline, fixText, subjectText } from './outcome.js';

const CHANGES: Readonly<Record<ShuffleFix['change'], string>> = {
  setting: 'a setting',
  hint: 'a hint',
  rewrite: 'a rewrite',
};

function shuffleText({ id, label }: ShuffleFix | Unfixed): string {
  return id === null ? `${label}, after an earlier fix` : `shuffle ${id}, ${label}`;
}

function caption(shuffle: ShuffleFix | Unfixed): Text {
  const { key } = shuffle;
  return [shuffleText(shuffle), key.length > 0 ? [', keyed by ', columnsText(key)] : ''];
}

function caveatTexts({ caveats }: ShuffleFix): Text[] {
  return caveats.map((caveat) => [styled('warning', 'Caveat'), `: ${sentence(caveat)}`]);
}

function timelineSections(timing: Timing | undefined, subject: string, cores: number): Section[] {
  if (!timing) return [];
  const runs = [
    { heading: 'Before', name: 'as written', measurement: timing.before },
    { heading: 'After', name: 'fixed', measurement: timing.after },
  ];
  const title = `Tasks of ${subject} on ${counted(cores, 'core')}, projected`;
  return [{ title, role: 'chart', blocks: [toTimelines(runs, cores)] }];
}

function passedOverSection(shuffle: ShuffleFix | Unfixed): Section {
  const title = `Remedies passed over for ${subjectText(shuffle)}`;
  return { title, role: 'detail', blocks: rejectedBlocks(shuffle.rejected) };
}

function fixSections(fix: ShuffleFix, { query, cluster: { cores } }: QueryFixReport): Section[] {
  const { at, remedy, change, timing } = fix;
  const subject = subjectText(fix);
  const blocks = [
    paragraph(excerptTitle({ file: query.file, at }, caption(fix))),
    paragraph(remedyText(remedy, CHANGES[change])),
    ...listBlocks(caveatTexts(fix)),
    beforeAfterTable([...loadRows(fix), ...(timing ? timeRows(timing, cores) : [])]),
    ...(timing ? [methodNote(timing)] : []),
  ];
  return [
    { title: `The fix of ${subject}`, blocks },
    ...timelineSections(timing, subject, cores),
    passedOverSection(fix),
  ];
}

function sparkSections({ timing, cluster: { cores } }: QueryFixReport): Section[] {
  if (!timing) return [];
  return [
    {
      title: 'The whole query on Spark',
      blocks: [beforeAfterTable(timeRows(timing, cores)), methodNote(timing)],
    },
    ...timelineSections(timing, 'the whole query', cores),
  ];
}

function unfixedText({ before, reason }: Unfixed): Text {
  return `Its fullest task takes ${counted(before.fullestTaskRows, 'row')}. ${sentence(reason)}`;
}

function unfixedSections(shuffle: Unfixed, { query }: QueryFixReport): Section[] {
  const blocks = [
    excerpt(toSource(query), shuffle.at, 'bad', [caption(shuffle), ': not fixed']),
    paragraph(unfixedText(shuffle)),
  ];
  return [{ title: `Not fixed: ${subjectText(shuffle)}`, blocks }, passedOverSection(shuffle)];
}

function proofText({ engine, outcome, rowsAfter, notes }: QueryProof): Text {
  const claim = {
    same: styled('good', 'Same result'),
    different: styled('bad', 'Another result'),
    unproven: styled('warning', 'Unproven'),
  }[outcome];
  const rows = outcome === 'same' && rowsAfter !== null ? `: ${counted(rowsAfter, 'row')}` : '';
  return [claim, ` on ${ENGINE_NAMES[engine]}${rows}.`, notes.map((note) => ` ${sentence(note)}`)];
}

function proofBlocks({ proof }: QueryFixReport): Block[] {
  return proof ? [paragraph(proofText(proof))] : [];
}

function toTestCases(report: QueryFixReport, headline: Headline): TestCase[] {
  const { query, fixes, unfixed, unanalysed, proof } = report;
  const { file } = query;
  // The query is still as it was, so each fix is a warning at its line.
  const shuffleCase = (shuffle: ShuffleFix | Unfixed, messages: Text[]): TestCase => ({
    name: `${file}: ${shuffleText(shuffle)}`,
    status: 'warning',
    messages,
    place: { file, at: shuffle.at },
  });
  const statuses = { same: 'passed', different: 'failed', unproven: 'warning' } as const;
  const offered = proof?.outcome === 'different' ? [] : fixes;
  const cases = [
    ...offered.map((fix) =>
      shuffleCase(fix, [fixText(fix), remedyText(fix.remedy), ...caveatTexts(fix)]),
    ),
    ...unfixed.map((one) => shuffleCase(one, [['Not fixed. ', unfixedText(one)]])),
    ...unanalysed.map((one) => unanalysedCase(file, file, one, 'warning')),
    ...(proof
      ? [{ name: `${file}: proof`, status: statuses[proof.outcome], messages: [proofText(proof)] }]
      : []),
  ];
  return cases.length > 0 ? cases : [{ name: file, status: 'passed', messages: [headline.text] }];
}

export function queryFixDocument(report: QueryFixReport, nextCommand?: string): ReportDocument {
  const { query, tables, cluster, fixes, unfixed, unanalysed, diff, notes } = report;
  const headline = fixHeadline(report);
  const scaled = tables.filter(({ scale }) => scale !== 1);
  return {
    command: 'fix',
    subject: query.file,
    facts: [
      counted(tables.length, 'table'),
      counted(cluster.partitions, 'partition'),
      ...scaled.map(({ name, scale }) => `${name} at scale ${scale}`),
    ],
    headline,
    sections: [
      ...fixes.flatMap((fix) => fixSections(fix, report)),
      ...sparkSections(report),
      ...unfixed.flatMap((one) => unfixedSections(one, report)),
      { title: 'Not analysed', blocks: unanalysedBlocks(toSource(query), unanalysed) },
      { title: 'The change, which is not applied yet', blocks: diffBlocks(diff) },
      { title: 'Proof', tag: 'Proof', blocks: proofBlocks(report) },
      tablesSection(report),
      notesSection(notes.map((note) => styled('quiet', note))),
      nextSection(nextCommand),
    ],
    testCases: toTestCases(report, headline),
  };
}
