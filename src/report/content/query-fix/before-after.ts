// A shuffle's counts and times, before its fix and after.
import type { ShuffleFix, Timing } from '../../../contract/query-fix-report.js';
import { bytesText, counted, countText, durationText } from '../../../words.js';
import { footnote, styled, type Block, type Cell, type Span } from '../../document.js';
import { levelText } from '../common.js';
import { times } from '../figures.js';
import { gainText, overRuns } from '../measurements.js';
import { IMPACT_STYLES } from '../query/shuffle-list.js';

type Row = readonly Cell[];

/** Below this, a change is not worth naming. */
const LEAST_CHANGE = 1.1;

function changeText(before: number, after: number): Span | string {
  if (before <= 0 || after <= 0) return '';
  if (before >= LEAST_CHANGE * after) return styled('good', `${times(before / after)} less`);
  return after >= LEAST_CHANGE * before ? styled('warning', `${times(after / before)} more`) : '';
}

function figureRow(label: string, before: number, after: number, spell = countText): Row {
  return [label, spell(before), spell(after), changeText(before, after)];
}

export function loadRows({ before, after }: ShuffleFix): Row[] {
  const [from, to] = [before.fullestTaskPairs, after.fullestTaskPairs];
  const impacts = [before, after].map(({ impact }) => styled(IMPACT_STYLES[impact], impact));
  return [
    ['Severity', levelText(before.severity), levelText(after.severity), ''],
    ...(before.impact === 'none' && after.impact === 'none' ? [] : [['Impact', ...impacts, '']]),
    figureRow('Fullest task, rows', before.fullestTaskRows, after.fullestTaskRows),
    ...(from === undefined || to === undefined ? [] : [figureRow('Fullest task, pairs', from, to)]),
  ];
}

export function timeRows({ before, after, runs, gain }: Timing, cores: number): Row[] {
  const both = [before, after];
  const spread = [
    styled('quiet', `  over ${runs} runs`),
    ...both.map((one) => overRuns(one.wallMsByRun)),
    '',
  ];
  return [
    figureRow('Shuffled', before.shuffleBytes, after.shuffleBytes, bytesText),
    ...(both.some(({ spilledBytes }) => spilledBytes > 0)
      ? [figureRow('Spilled', before.spilledBytes, after.spilledBytes, bytesText)]
      : []),
    figureRow('Slowest task, measured', before.taskMs.max, after.taskMs.max, durationText),
    ['Wall time, measured', ...both.map(({ wallMs }) => durationText(wallMs)), ''],
    ...(runs > 1 ? [spread] : []),
    [
      `Projected on ${counted(cores, 'core')}`,
      ...both.map(({ projectedMs }) => styled('strong', durationText(projectedMs))),
      gainText(gain),
    ],
  ];
}

export function beforeAfterTable(rows: readonly Row[]): Block {
  const columns = [
    { title: '', holds: 'word' },
    { title: 'Before', holds: 'figure' },
    { title: 'After', holds: 'figure' },
    { title: '', holds: 'word', optional: true },
  ] as const;
  return { kind: 'table', columns, rows };
}

export function methodNote({ timed, runs, before, after }: Timing): Block {
  const noise = runs === 1 ? ['With one run, a difference may be noise.'] : [];
  return footnote([timed, ...new Set([...before.notes, ...after.notes]), ...noise].join(' '));
}
