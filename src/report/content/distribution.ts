// How one key's rows are spread: the ratios, the top keys and the partitions.
import type {
  DiagnosisSummary,
  JoinSummary,
  KeySummary,
  PartitionSummary,
} from '../../contract/analyze-report.js';
import { maximum } from '../../spark/statistics.js';
import { bytesText, counted, countText } from '../../words.js';
import {
  footnote,
  paragraph,
  plainText,
  styled,
  type Block,
  type Cell,
  type Column,
  type Partitions,
  type Section,
  type ReportTable,
} from '../document.js';
import { levelText, SEVERITY_TONES } from './common.js';
import { bounded, isEstimate, margin, marked, percent, ratio, withMargin } from './figures.js';
import { loadName } from './headline.js';
import { columnsText, keyText, shortKeyText } from './keys.js';

const JOIN_KEYS_SHOWN = 5;
const BRIEF = { least: 3, most: 10, share: 0.001 };

function ratiosTable({ keys, ...diagnosis }: DiagnosisSummary): ReportTable {
  const distinct = withMargin(keys.distinct, keys.distinctBounds);
  return {
    kind: 'table',
    columns: [
      { title: '', holds: 'word' },
      { title: '', holds: 'figure' },
      { title: '', holds: 'word' },
      { title: '', holds: 'prose', optional: true },
    ],
    rows: [
      [
        'Skew ratio',
        styled('strong', bounded(diagnosis.skewRatio, diagnosis.skewRatioBounds, ratio)),
        levelText(diagnosis.skewLevel),
        styled('quiet', 'largest partition ÷ mean busy one'),
      ],
      [
        'Key ratio',
        styled('strong', bounded(keys.ratio, keys.ratioBounds, ratio)),
        levelText(keys.level),
        styled('quiet', `top key ÷ mean of ${distinct} ${keys.distinct === 1 ? 'key' : 'keys'}`),
      ],
    ],
  };
}

/** Spares the terminal a tail of tiny keys, unless a longer list was asked for. */
function abridge({ top }: KeySummary): ReportTable['brief'] {
  const length = Math.max(
    BRIEF.least,
    top.findLastIndex((key) => key.hot || key.share >= BRIEF.share) + 1,
  );
  if (top.length > BRIEF.most || top.length - length < 2) return undefined;
  return { length, rest: `Every other key has under ${BRIEF.share * 100}% of the rows.` };
}

function keysBlock(names: readonly string[], types: readonly string[], keys: KeySummary): Block {
  const { top } = keys;
  const title = [columnsText(names), ` (${types.join(', ')})`];
  if (top.length === 0) return paragraph('No value of ', title, ' is frequent enough to list.');
  const hasError = top.some((key) => isEstimate(key.rowsBounds));
  const isWeighed = top.some((key) => key.rowBytes !== undefined);
  const columns: Column[] = [
    { title, holds: 'name' },
    { title: 'Rows', holds: 'figure' },
    ...(hasError ? [{ title: 'Error', holds: 'figure' } as const] : []),
    { title: 'Share', holds: 'figure' },
    { title: '', holds: 'bar', optional: true },
    ...(isWeighed ? [{ title: 'Row size', holds: 'figure', optional: true } as const] : []),
    { title: 'Partition', holds: 'figure' },
    { title: '', holds: 'word', optional: true },
  ];
  // Against a floor, so that ten keys of 0.01% each do not look like a crisis.
  const fullBar = Math.max(0.05, maximum(top.map((key) => key.share)));
  const rows = top.map((key): Cell[] => [
    keyText(key.value),
    marked(key.rows, key.rowsBounds),
    ...(hasError ? [styled('quiet', margin(key.rows, key.rowsBounds))] : []),
    marked(key.share, key.shareBounds, percent),
    { length: key.share / fullBar, tone: key.hot ? 'bad' : 'neutral' },
    ...(isWeighed ? [key.rowBytes === undefined ? '' : bytesText(key.rowBytes)] : []),
    key.dropped || key.spread
      ? styled('quiet', key.dropped ? 'filtered' : 'spread')
      : String(key.partition),
    key.hot ? styled('bad', 'hot') : '',
  ]);
  return { kind: 'table', columns, rows, brief: abridge(keys) };
}

export function rightKeysBlock(join: JoinSummary, types: readonly string[]): Block {
  return keysBlock(join.otherKey, types, join.other.keys);
}

export function joinBlocks(join: JoinSummary): Block[] {
  const top = join.top.filter((key) => key.outputRows > 0).slice(0, JOIN_KEYS_SHOWN);
  const summary = paragraph(
    `The ${join.how} join gives `,
    styled('strong', bounded(join.outputRows, join.outputRowsBounds)),
    join.outputRows === 1 ? ' row' : ' rows',
    join.comparedPairs === undefined
      ? '.'
      : [', after comparing ', styled('strong', counted(join.comparedPairs, 'pair')), '.'],
  );
  // With one match a key at most, this table would repeat the one above it.
  if (top.every((key) => key.otherRows <= 1 && key.outputRows === key.dataRows)) return [summary];
  const isPairs = join.comparedPairs !== undefined;
  const table: ReportTable = {
    kind: 'table',
    columns: [
      { title: isPairs ? 'Most pairs' : 'Most output', holds: 'name' },
      { title: 'Left rows', holds: 'figure', optional: true },
      { title: 'Right rows', holds: 'figure', optional: true },
      { title: isPairs ? 'Pairs compared' : 'Output rows', holds: 'figure' },
      { title: 'Partition', holds: 'figure' },
    ],
    rows: top.map((key) => [
      keyText(key.value),
      countText(key.dataRows),
      countText(key.otherRows),
      withMargin(key.outputRows, key.outputRowsBounds),
      String(key.partition),
    ]),
  };
  return [summary, table];
}

/** The load that decided the verdict, where the report lists it for each partition. */
function partitionsPicture(diagnosis: DiagnosisSummary, isSampled: boolean): Partitions {
  const { decidedBy, join, partitions } = diagnosis;
  const deciding = {
    rows: partitions.rows,
    'other rows': join?.other.partitions.rows,
    'output rows': join?.partitionOutputRows,
    'partial results': diagnosis.partialRows,
    bytes: undefined,
    'other bytes': undefined,
  }[decidedBy.load];
  const { top } = decidedBy.load === 'other rows' && join ? join.other.keys : diagnosis.keys;
  const hot =
    decidedBy.load === 'output rows' && join
      ? join.top.filter((key) => key.partition === decidedBy.partition).slice(0, 1)
      : top.filter((key) => key.hot && !key.dropped);
  return {
    kind: 'partitions',
    unit: deciding ? loadName(diagnosis) : 'rows',
    amounts: deciding ?? partitions.rows,
    estimated: isSampled || isEstimate(diagnosis.skewRatioBounds),
    largest: deciding ? decidedBy.partition : partitions.largest,
    tone: diagnosis.severity === 'none' ? 'neutral' : SEVERITY_TONES[diagnosis.severity],
    hot: hot.map(({ partition, value }) => ({ partition, key: plainText(shortKeyText(value)) })),
  };
}

/** The rows that enter the shuffle: in a join, those of one side. */
function enteringRows({
  partitions,
  decidedBy: { load },
  join,
}: DiagnosisSummary): [PartitionSummary, unit: string] {
  if (load === 'rows') return [partitions, 'rows'];
  if (!join) return [partitions, 'input rows'];
  return load === 'other rows' ? [join.other.partitions, 'right rows'] : [partitions, 'left rows'];
}

function spreadFootnote(diagnosis: DiagnosisSummary, isSampled: boolean): Block {
  const [partitions, unit] = enteringRows(diagnosis);
  const { nonEmpty, min, median, p75, max } = partitions;
  const spread = Object.entries({ min, median, p75, max })
    .map(([name, rows]) => `${name} ${isSampled ? '~' : ''}${countText(rows)}`)
    .join(', ');
  const busy = `${countText(nonEmpty)} of ${countText(partitions.count)} partitions have ${unit}`;
  return footnote(`${busy}: ${spread}`);
}

export function distributionSections(diagnosis: DiagnosisSummary, isSampled: boolean): Section[] {
  const { key, keyTypes, keys, join } = diagnosis;
  const ranks = keys.top.map(({ value, rows, hot }) => ({
    key: plainText(shortKeyText(value)),
    rows,
    hot,
  }));
  const sections: Section[] = [
    { title: 'Ratios', blocks: [ratiosTable(diagnosis)] },
    {
      title: 'Key frequency by rank',
      role: 'chart',
      blocks: ranks.length > 1 ? [{ kind: 'ranks', keys: ranks }] : [],
    },
    { title: 'Top keys', blocks: [keysBlock(key, keyTypes, keys)] },
    {
      title: 'Partitions',
      blocks:
        diagnosis.decidedBy.amount === 0
          ? []
          : [partitionsPicture(diagnosis, isSampled), spreadFootnote(diagnosis, isSampled)],
    },
  ];
  if (!join) return sections;
  return [
    ...sections,
    { title: 'Join output', tag: 'Join', blocks: joinBlocks(join) },
    {
      title: 'Top keys of the right side',
      role: 'detail',
      blocks: [rightKeysBlock(join, keyTypes)],
    },
  ];
}
