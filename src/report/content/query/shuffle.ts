// One shuffle in full.
import type { ClusterSummary } from '../../../contract/analyze-report.js';
import type { InputSummary, Origin, ShuffleAnalysis } from '../../../contract/query-report.js';
import { counted, countText } from '../../../words.js';
import { paragraph, styled } from '../../document.js';
import type { Excerpt, Section, Text } from '../../document.js';
import { aqeBlocks, findingText, planSections } from '../advice.js';
import { sizingSection } from '../analyze.js';
import { listSection, sentence } from '../common.js';
import { distributionSections, joinBlocks, rightKeysBlock } from '../distribution.js';
import { listSome, shortKeyText } from '../keys.js';
import { excerpt, type Source } from './source.js';
import { isSkewed, shuffleHeadline } from './verdict.js';

const DELIVERIES: Readonly<Record<InputSummary['delivery'], string>> = {
  shuffled: 'shuffled',
  'in place': 'already partitioned by an earlier shuffle, so not moved again',
  broadcast: 'broadcast to every task',
  streamed: 'not shuffled, as the other side is broadcast',
};

export function shuffleExcerpt(source: Source, shuffle: ShuffleAnalysis): Excerpt {
  const { id, at, label } = shuffle;
  return excerpt(source, at, shuffleHeadline(shuffle).tone, `shuffle ${id}, ${label}`);
}

/** "null: made by the left join on line 4." Values of one origin share a sentence. */
export function originTexts({ origins }: ShuffleAnalysis): Text[] {
  const ending = ({ side, message }: Origin): string =>
    `${side ? ' on the right' : ''}: ${sentence(message)}`;
  return [...new Set(origins.map(ending))].map((text) => [
    listSome(origins.filter((one) => ending(one) === text).map(({ value }) => shortKeyText(value))),
    text,
  ]);
}

function inputTexts({ inputs, keys, join }: ShuffleAnalysis): Text[] {
  return inputs.map(({ delivery, reuses, tables, scale }, index) => [
    inputs.length > 1 ? ['Left: ', 'Right: '][index]! : '',
    counted((index > 0 && join ? join.other.keys : keys).rows, 'row'),
    tables.length > 0 ? [' from ', listSome(tables.map((name) => styled('literal', name)))] : '',
    scale === 1
      ? ''
      : ` (${scale < 100 ? Number(scale.toPrecision(3)) : countText(scale)} times as many in production)`,
    reuses === undefined
      ? `, ${DELIVERIES[delivery]}.`
      : `, reused from shuffle ${reuses}, so not sent again.`,
  ]);
}

function spreadSections(shuffle: ShuffleAnalysis): Section[] {
  const { key, keyTypes, join, decidedBy } = shuffle;
  if (key.length === 0)
    return [
      { title: 'Join output', tag: 'Join', blocks: join ? joinBlocks(join).slice(0, 1) : [] },
    ];
  const sections = distributionSections(shuffle, false);
  if (!join || !decidedBy.load.startsWith('other') || !isSkewed(shuffle)) return sections;
  // With flags the user puts the skewed table on the left. In a query it is on either side.
  const title = 'Top keys of the right side';
  const blocks = [paragraph('On the right side:'), rightKeysBlock(join, keyTypes)];
  return sections
    .filter((section) => section.title !== title)
    .flatMap((section) =>
      section.title === 'Top keys' ? [section, { title, blocks }] : [section],
    );
}

/** All that follows the shuffle's excerpt. */
export function shuffleSections(shuffle: ShuffleAnalysis, cluster: ClusterSummary): Section[] {
  const { estimated, findings, inputs } = shuffle;
  return [
    ...spreadSections(shuffle),
    listSection('Input', 'Input', inputTexts(shuffle)),
    listSection('Where the hot values come from', 'From', originTexts(shuffle)),
    listSection('Estimated', 'Rough', estimated ? [`Estimated: ${sentence(estimated)}`] : []),
    listSection('Why', 'Why', findings.map(findingText)),
    { title: 'Adaptive execution', tag: 'AQE', blocks: aqeBlocks(shuffle) },
    ...planSections(shuffle),
    sizingSection(shuffle, { ...cluster, scale: inputs[0]?.scale ?? cluster.scale }),
  ];
}
