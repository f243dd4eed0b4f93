// The query as a graph of its shuffles, beside its SQL.
import type { QueryReport, ShuffleAnalysis, Unanalysed } from '../../../contract/query-report.js';
import { paragraph, plainText } from '../../document.js';
import type { Block, Section, SqlPart, Stage, StageLook, Stages } from '../../document.js';
import { sentence } from '../common.js';
import { shortKeyText } from '../keys.js';
import { hottestKey, keyNames } from './shuffle-list.js';
import { shuffleExcerpt, shuffleSections } from './shuffle.js';
import { coveredRange, excerpt, toSource, withoutTabs, type Source } from './source.js';
import { isBroadcast, isSkewed, verdictLine, worstFirst } from './verdict.js';

/** Charts for every shuffle of a large query would make a page too heavy to send. */
const MOST_CHARTED = 6;

const LOOKS = {
  memory: { sign: '■', tone: 'bad', means: 'a task outgrows its memory' },
  straggler: { sign: '▲', tone: 'bad', means: 'a straggler holds up the stage' },
  skewed: { sign: '◆', tone: 'warning', means: 'skewed, with no impact yet' },
  unanalysed: { sign: '?', tone: 'neutral', means: 'not analysed' },
  handled: { sign: '✓', tone: 'good', means: 'skewed, but Spark handles it' },
  none: { sign: '○', tone: 'quiet', means: 'not skewed' },
} as const satisfies Record<string, StageLook>;

function lookOf(shuffle: ShuffleAnalysis): StageLook {
  const { impact = 'none' } = shuffle;
  if (!isSkewed(shuffle)) return LOOKS.none;
  return impact === 'none' ? LOOKS.skewed : LOOKS[impact];
}

/** An input lists all the tables above it. Those that an earlier shuffle brings are left out. */
function directTables(
  { inputs, after }: ShuffleAnalysis,
  all: readonly ShuffleAnalysis[],
): string[] {
  const sides = inputs.map(({ tables }) => ({ tables, brought: new Set<string>() }));
  const earlier = all
    .filter(({ id }) => after.includes(id))
    .map((shuffle) => [...new Set(shuffle.inputs.flatMap(({ tables }) => tables))])
    .sort((a, b) => b.length - a.length);
  for (const tables of earlier) {
    const [side] = sides
      .filter((one) => tables.every((name) => one.tables.includes(name)))
      .sort((a, b) => a.brought.size - b.brought.size || a.tables.length - b.tables.length);
    for (const name of tables) side?.brought.add(name);
  }
  return sides.flatMap(({ tables, brought }) => tables.filter((name) => !brought.has(name)));
}

function withoutCharts(section: Section): Section {
  const isChart = ({ kind }: Block): boolean => kind === 'partitions' || kind === 'ranks';
  return { ...section, blocks: section.blocks.filter((block) => !isChart(block)) };
}

function shuffleStage(shuffle: ShuffleAnalysis, report: QueryReport, source: Source): Stage {
  const { id, label, at, after, severity, impact = 'none', assumptions } = shuffle;
  const hottest = isSkewed(shuffle) ? hottestKey(shuffle) : undefined;
  const sections = shuffleSections(shuffle, report.cluster);
  const assumed = assumptions.map((text) => paragraph(text));
  const isCharted = report.shuffles.indexOf(shuffle) < MOST_CHARTED;
  return {
    id,
    title: isBroadcast(shuffle) ? `${label} (broadcast)` : label,
    key: keyNames(shuffle),
    verdict: !isSkewed(shuffle)
      ? shuffle.negligible
        ? 'few rows'
        : 'no skew'
      : impact === 'none'
        ? severity
        : `${severity}, ${impact}`,
    hottest: hottest && `${hottest.share} are ${plainText(shortKeyText(hottest.value))}`,
    look: lookOf(shuffle),
    at,
    after,
    tables: directTables(shuffle, report.shuffles),
    summary: [paragraph(verdictLine(shuffle)), shuffleExcerpt(source, shuffle)],
    sections: [
      ...(isCharted ? sections : sections.map(withoutCharts)),
      { title: 'Assumptions', role: 'detail', blocks: assumed } as const,
    ].filter(({ blocks }) => blocks.length > 0),
  };
}

function unanalysedStage(one: Unanalysed, source: Source): Stage {
  const { id, label, shuffleAt, at, after, reason } = one;
  return {
    id,
    title: label,
    key: '',
    verdict: LOOKS.unanalysed.means,
    look: LOOKS.unanalysed,
    at: shuffleAt,
    after,
    tables: [],
    summary: [
      excerpt(source, at, 'warning', `shuffle ${id} was not analysed`),
      paragraph(sentence(reason)),
    ],
    sections: [],
  };
}

/** Cut wherever a clause starts or ends, as clauses can nest and coincide. */
function markedLine(text: string, number: number, stages: readonly Stage[]): SqlPart[] {
  const characters = [...text];
  const clauses = stages
    .filter(({ at }) => at.line <= number && number <= at.endLine)
    .map((stage) => ({ stage, ...coveredRange(characters, number, stage.at) }));
  const ends = clauses.flatMap(({ from, to }) => [from, to]);
  const cuts = [...new Set([0, characters.length, ...ends])].sort((a, b) => a - b);
  return cuts.slice(1).map((end, index) => {
    const start = cuts[index]!;
    const covering = clauses.filter(({ from, to }) => from <= start && end <= to);
    return {
      text: withoutTabs(characters.slice(start, end).join('')),
      within: covering.map(({ stage }) => stage.id),
      starts: covering
        .filter(({ stage, from }) => stage.at.line === number && from === start)
        .map(({ stage }) => stage.id),
    };
  });
}

/** `name` tells it from the page's other queries. */
export function stagesBlocks(report: QueryReport, name: string): Stages[] {
  const source = toSource(report.query);
  const stages = worstFirst(
    report,
    (shuffle) => shuffleStage(shuffle, report, source),
    (one) => unanalysedStage(one, source),
  );
  if (stages.length === 0) return [];
  const lines = source.lines.slice(0, source.lines.findLastIndex((line) => line.trim()) + 1);
  const sql = lines.map((text, index) => markedLine(text, index + 1, stages));
  return [{ kind: 'stages', name, legend: Object.values(LOOKS), stages, sql }];
}
