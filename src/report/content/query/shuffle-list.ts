// One line for each shuffle.
import type { ShuffleAnalysis, Unanalysed } from '../../../contract/query-report.js';
import type { Impact, KeyValue } from '../../../contract/terms.js';
import { footnote, styled } from '../../document.js';
import type { Block, Column, Style, Text } from '../../document.js';
import { levelText } from '../common.js';
import { isEstimate, percent } from '../figures.js';
import { columnsText, keyText } from '../keys.js';
import { isBroadcast } from './verdict.js';

export const IMPACT_STYLES: Readonly<Record<Impact, Style>> = {
  memory: 'bad',
  straggler: 'bad',
  handled: 'good',
  none: 'quiet',
};

const MARKS = [
  { sign: '*', means: 'broadcast, so no rows are shuffled', applies: isBroadcast },
  {
    sign: '+',
    means: 'uses an earlier shuffle',
    applies: ({ inputs }: ShuffleAnalysis): boolean =>
      inputs.some(({ delivery, reuses }) => delivery === 'in place' || reuses !== undefined),
  },
];

/** Narrow enough for all of them to fit in 80 columns. */
export const SHUFFLE_COLUMNS: readonly Column[] = [
  { title: '#', holds: 'figure' },
  { title: 'Line', holds: 'figure' },
  { title: 'Shuffle', holds: 'name', narrowest: 12 },
  { title: 'Key', holds: 'name', narrowest: 10 },
  { title: 'Hottest', holds: 'name', narrowest: 7 },
  { title: 'Share', holds: 'figure' },
  { title: 'Severity', holds: 'word' },
  { title: 'Impact', holds: 'word' },
];

interface Hottest {
  readonly value: KeyValue;
  readonly share: string;
}

/** Of the load that decided the verdict: either side's rows, or a join's output. */
export function hottestKey(shuffle: ShuffleAnalysis): Hottest | undefined {
  const { key, keys, join, decidedBy, estimated } = shuffle;
  if (key.length === 0) return undefined;
  const spell = (share: number, isRough: boolean): string =>
    `${estimated || isRough ? '~' : ''}${percent(share)}`;
  const output = join?.comparedPairs ?? join?.outputRows ?? 0;
  const made = decidedBy.load === 'output rows' && output > 0 ? join?.top[0] : undefined;
  if (made) {
    const share = spell(made.outputRows / output, isEstimate(made.outputRowsBounds));
    return { value: made.value, share };
  }
  const side = join && decidedBy.load.startsWith('other') ? join.other.keys : keys;
  const top = side.top.find(({ dropped, spread }) => !dropped && !spread);
  return top && { value: top.value, share: spell(top.share, isEstimate(top.shareBounds)) };
}

export function keyNames({ key }: ShuffleAnalysis): Text {
  return key.length === 0 ? styled('quiet', 'no key') : columnsText(key);
}

export function shuffleRow(shuffle: ShuffleAnalysis): Text[] {
  const { id, at, label, severity, impact = 'none', negligible } = shuffle;
  const hottest = hottestKey(shuffle);
  const signs = MARKS.filter(({ applies }) => applies(shuffle)).map(({ sign }) => sign);
  return [
    String(id),
    String(at.line),
    label + signs.join(''),
    keyNames(shuffle),
    hottest ? keyText(hottest.value) : '',
    hottest?.share ?? '',
    negligible ? styled('quiet', severity) : levelText(severity),
    negligible ? styled('quiet', 'few rows') : styled(IMPACT_STYLES[impact], impact),
  ];
}

export function unanalysedRow({ id, shuffleAt, label }: Unanalysed): Text[] {
  const unknown = styled('warning', 'unknown');
  return [String(id), String(shuffleAt.line), label, '', '', '', unknown, unknown];
}

/** What the signs in these shuffles' rows mean. */
export function signsBlocks(shuffles: readonly ShuffleAnalysis[]): Block[] {
  const signs = [
    ...MARKS.filter(({ applies }) => shuffles.some(applies)).map((m) => `${m.sign} ${m.means}`),
    ...(shuffles.some((one) => hottestKey(one)?.share.startsWith('~')) ? ['~ estimated'] : []),
  ];
  return signs.length > 0 ? [footnote(signs.join('; '))] : [];
}
