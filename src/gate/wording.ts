// A violation's message. With a key to blame it goes on from that key, whose value it never quotes.
import type { DiagnosisSummary } from '../contract/analyze-report.js';
import type { Severity } from '../contract/terms.js';
import { isHarm } from '../diagnose/severity.js';
import { bytesText, roughDurationText } from '../words.js';
import type { Recorded } from './baseline.js';
import type { Metric } from './metrics.js';

const NAMES = { 'skew-ratio': 'skew ratio', 'key-ratio': 'key ratio', 'null-share': 'null share' };

export interface Breach {
  readonly metric: Metric;
  /** The limit it is above, the verdict that fails, or null when it has only grown. */
  readonly limit: number | Severity | null;
  readonly before: Recorded | null;
  /** The earlier share of the key to blame. */
  readonly shareBefore: Recorded | null;
  /** What the skew does to the job, where that is what fails. */
  readonly cause: string | null;
}

const plain = (value: number, digits: number): string =>
  value.toLocaleString('en-US', {
    maximumSignificantDigits: Math.max(digits, Math.floor(Math.log10(value)) + 1),
  });
const percent = (share: number, digits = 2): string => `${plain(share * 100, digits)}%`;
const ratio = (value: number, digits = 3): string => plain(value, digits);

/** With enough digits to tell a figure from what it is compared with. */
function spellerFor({ metric, limit, before }: Breach): (value: number) => string {
  const isShare = metric.measure.endsWith('share');
  const spell = isShare ? percent : ratio;
  const rival = typeof limit === 'number' ? limit : before?.figure;
  let digits = isShare ? 2 : 3;
  const looksEqual = (): boolean =>
    typeof rival === 'number' && spell(metric.actual, digits) === spell(rival, digits);
  while (digits < 9 && rival !== metric.actual && looksEqual()) digits++;
  return (value) => spell(value, digits);
}

function shareClause({ side, key }: Metric, before: Recorded | null, spell = percent): string {
  const now = `${spell(key!.share)} of the ${side === 'right' ? 'right ' : ''}rows`;
  if (!before || spell(before.figure) === spell(key!.share)) return `has ${now}`;
  if (before.figure === 0) return `is new, with ${now}`;
  return `went from ${before.atMost ? 'at most ' : ''}${spell(before.figure)} to ${now}`;
}

/** Null when the ratios alone give the verdict. */
export function harmText({
  impact,
  slowestTask: task,
  scanOnly,
  severity,
}: DiagnosisSummary): string | null {
  if (!task || !(isHarm(impact) || scanOnly)) return null;
  const effect =
    impact === 'memory'
      ? `holds about ${bytesText(task.bytes)} and has memory for ${bytesText(task.memoryBytes)}`
      : impact === 'straggler'
        ? `is projected to take ${roughDurationText(task.projectedMs)}`
        : `has ${ratio(task.evenShares, 2)} times its even share`;
  return `One task of the ${task.stage} ${effect}, which is ${severity}.`;
}

export function keylessText(diagnosis: DiagnosisSummary): string {
  const cause = harmText(diagnosis);
  return `This shuffle has no key to spread its rows by${cause ? `. ${cause}` : `, which is ${diagnosis.severity}.`}`;
}

export function breachText(breach: Breach, subject: string): string {
  const { metric, limit, before, shareBefore, cause } = breach;
  const { measure, side, actual, key } = metric;
  const spell = spellerFor(breach);
  const ending =
    typeof limit === 'number'
      ? `, above the limit of ${measure.endsWith('share') ? percent(limit, 9) : ratio(limit, 9)}.`
      : cause
        ? `. ${cause}`
        : limit
          ? `, which is ${limit}.`
          : '.';
  if (measure === 'share') return shareClause(metric, before, spell) + ending;

  const name =
    side === 'right' && measure !== 'skew-ratio'
      ? `right side's ${NAMES[measure]}`
      : NAMES[measure];
  const change =
    before && spell(before.figure) !== spell(actual)
      ? `went from ${spell(before.figure)} to ${spell(actual)}`
      : `is ${spell(actual)}`;
  return key
    ? `${shareClause(metric, shareBefore)}; the ${name} ${change}${ending}`
    : `The ${name} of ${subject} ${change}${ending}`;
}
