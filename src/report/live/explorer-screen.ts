import type { Analysis } from '../../contract/analyze-report.js';
import type { Distribution, WhatIf } from '../../remedies/what-if.js';
import { maximum, sum } from '../../spark/statistics.js';
import { countText, counted } from '../../words.js';
import { levelText } from '../content/common.js';
import { percent, ratio } from '../content/figures.js';
import { keyText } from '../content/keys.js';
import { joined, styled, type Cell, type ReportTable, type Text } from '../document.js';
import { histogram } from '../text/bars.js';
import { cut, toLine, painted } from '../text/lines.js';
import { proseLines } from '../text/page.js';
import type { Terminal } from '../text/terminal.js';
import { tableLines } from '../text/table.js';
import type { ExplorerState } from './explorer-state.js';

type Answer = ReturnType<WhatIf>;

export interface Scene {
  readonly analyses: readonly Analysis[];
  readonly state: ExplorerState;
  readonly answer: Answer;
  /** The partitions, largest first. */
  readonly order: readonly number[];
}

const HELP = [
  ['←→', 'key'],
  ['↑↓', 'partition'],
  ['enter', 'open'],
  ['+ - 0-9', 'count'],
  ['r', 'remedy'],
  ['q', 'quit'],
] as const;

function keysIn({ keys }: Distribution, partition: number): Distribution['keys'] {
  return keys.filter((key) => key.partition === partition).sort((a, b) => b.rows - a.rows);
}

function shareTable(first: string, last: string, rows: Cell[][]): ReportTable {
  const columns = [
    { title: first, holds: 'name' },
    { title: 'Rows', holds: 'figure' },
    { title: 'Share', holds: 'figure' },
    { title: '', holds: 'bar', optional: true },
    { title: last, holds: 'name', optional: true },
  ] as const;
  return { kind: 'table', columns, rows };
}

function partitionsTable(answer: Distribution, { state, order }: Scene, room: number): ReportTable {
  const first = Math.max(0, Math.min(state.rank - (room >> 1), order.length - room));
  const [total, largest] = [sum(answer.rows) || 1, maximum(answer.rows) || 1];
  const rows = order.slice(first, first + room).map((partition, offset): Cell[] => {
    const isChosen = first + offset === state.rank;
    const amount = answer.rows[partition]!;
    const [top] = keysIn(answer, partition);
    return [
      isChosen ? styled('warning', `> ${partition}`) : `  ${partition}`,
      `${answer.exact ? '' : '~'}${countText(amount)}`,
      percent(amount / total),
      { length: amount / largest, tone: isChosen ? 'warning' : 'neutral' },
      top ? keyText(top.value) : '',
    ];
  });
  return shareTable('Partition', 'Top key', rows);
}

function keysTable(answer: Distribution, partition: number, room: number): ReportTable {
  const total = answer.rows[partition] ?? 0;
  const keys = keysIn(answer, partition).slice(0, Math.max(1, room - 1));
  const row = (name: Text, rows: number): Cell[] => {
    const share = Math.min(1, rows / (total || 1));
    const amount = `${answer.exact ? '' : '~'}${countText(rows)}`;
    return [name, amount, percent(share), { length: share, tone: 'warning' }, ''];
  };
  const rest = total - sum(keys.map(({ rows }) => rows));
  return shareTable(`Keys of partition ${partition}`, '', [
    ...keys.map(({ value, rows }) => row(keyText(value), rows)),
    ...(rest >= 1 ? [row(styled('quiet', '(smaller keys)'), rest)] : []),
  ]);
}

function screenHeader({ analyses, state, answer }: Scene): Text[] {
  const analysis = analyses[state.candidate]!;
  const isAdvised = analysis.plan.some((remedy) => remedy.strategies.join(',') === state.strategy);
  const asRead = ratio(analysis.skewRatio);
  const isChanged = state.strategy !== null || state.partitions !== analysis.partitions.count;
  const figure: Text =
    'refused' in answer
      ? ''
      : [
          'Skew ratio ',
          styled('strong', `${answer.exact ? '' : '~'}${ratio(answer.skewRatio)}`),
          styled('quiet', answer.exact ? '' : ' (estimated)'),
          isChanged ? `, from ${asRead} ` : ' ',
          levelText(analysis.severity),
        ];
  return [
    [
      `Key ${state.candidate + 1} of ${analyses.length}: `,
      styled('literal', analysis.key.join(', ')),
      styled('quiet', ` (${analysis.keyTypes.join(', ')}) · ${analysis.operation}`),
    ],
    [
      state.typed
        ? styled('warning', `${state.typed}_ partitions`)
        : styled('strong', counted(state.partitions, 'partition')),
      ' · remedy: ',
      styled('strong', state.strategy ?? 'none'),
      state.strategy === null ? '' : isAdvised ? styled('good', ' advised') : ' (not advised)',
    ],
    figure,
  ];
}

/** Exactly `height` lines, the keys to press at the foot. */
export function screenLines(
  scene: Scene,
  width: number,
  height: number,
  terminal: Terminal,
): string[] {
  const { analyses, state, answer, order } = scene;
  const fit = (text: Text): string => painted(cut(toLine(text), width, terminal), terminal);
  const hints = HELP.map(([keys, does]) => [styled('strong', keys), styled('quiet', ` ${does}`)]);
  const help = proseLines(joined(hints, '   '), width, terminal);
  const lines = screenHeader(scene).map(fit);
  if ('refused' in answer) {
    lines.push(...proseLines([styled('bad', 'Refused'), `: ${answer.refused}`], width, terminal));
  } else {
    const chosen = order[state.rank] ?? 0;
    const picture = {
      amounts: answer.rows,
      estimated: !answer.exact,
      largest: chosen,
      tone: 'warning',
      unit: 'rows',
    } as const;
    const tall = Math.max(1, Math.min(12, Math.floor((height - 10) / 2)));
    // On the scale of the data as it is, so that a remedy is seen to lower the peak.
    const leastTop = analyses[state.candidate]!.partitions.max;
    lines.push('', ...histogram(picture, width, tall, leastTop).map(fit), '');
    const room = Math.max(1, height - lines.length - help.length - 2);
    const table = state.isOpen
      ? keysTable(answer, chosen, room)
      : partitionsTable(answer, scene, room);
    lines.push(...tableLines(table, width, terminal));
  }
  const body = Array.from(
    { length: Math.max(1, height - help.length) },
    (_, at) => lines[at] ?? '',
  );
  return [...body, ...help].slice(0, height);
}
