// The first sentence about one shuffle, and about a whole query.
import type { QueryReport, ShuffleAnalysis } from '../../../contract/query-report.js';
import { counted } from '../../../words.js';
import { qualifierText, type Headline, type Text } from '../../document.js';
import { analysisHeadline } from '../headline.js';
import { columnsText } from '../keys.js';

export function isBroadcast({ inputs }: ShuffleAnalysis): boolean {
  return inputs.some(({ delivery }) => delivery === 'broadcast');
}

export function isSkewed({ severity }: ShuffleAnalysis): boolean {
  return severity !== 'none';
}

/** Ratios say nothing of a shuffle with no key. */
function keylessText({ operation, join, keys }: ShuffleAnalysis): string {
  if (join) return 'has no equal keys, so it compares each left row with each right row.';
  return operation === 'aggregate'
    ? 'has no key, so one task merges the partial results of the others.'
    : `has no key, so one task gets all its input: ${counted(keys.rows, 'row')}.`;
}

export function shuffleHeadline(shuffle: ShuffleAnalysis): Headline {
  const { label, at, key, estimated, scanOnly } = shuffle;
  const subject = `The ${label} on line ${at.line}`;
  const headline = analysisHeadline(
    shuffle,
    key.length === 0 ? subject : [`${subject}, keyed by `, columnsText(key), ','],
  );
  const text = key.length === 0 && !scanOnly ? `${subject} ${keylessText(shuffle)}` : headline.text;
  return { ...headline, text: estimated ? [text, ' These counts are estimated.'] : text };
}

/** "Severe, but Spark handles it: The left join on line 7 …" */
export function verdictLine(shuffle: ShuffleAnalysis): Text {
  const headline = shuffleHeadline(shuffle);
  const { label, text, detail } = headline;
  return [
    `${label[0]!.toUpperCase()}${label.slice(1)}${qualifierText(headline)}: `,
    text,
    detail ? [' ', detail] : '',
  ];
}

/** "2 of 5 shuffles could not be analysed". */
export function unseenText({ shuffles, unanalysed }: QueryReport): string {
  const total = shuffles.length + unanalysed.length;
  const which = total === 1 ? 'The one shuffle' : `${unanalysed.length} of ${total} shuffles`;
  return `${which} could not be analysed`;
}

function unskewedHeadline(report: QueryReport): Headline {
  const { shuffles, unanalysed } = report;
  if (unanalysed.length > 0) {
    const rest = shuffles.length === 1 ? 'The other one is' : `The other ${shuffles.length} are`;
    return {
      tone: 'warning',
      label: 'incomplete',
      text: `${unseenText(report)}, so skew is not ruled out.`,
      detail: shuffles.length > 0 ? `${rest} not skewed.` : undefined,
    };
  }
  if (shuffles.length === 0) {
    const text = 'Spark runs this query without a shuffle by key, so no key can skew it.';
    return { tone: 'good', label: 'no shuffle', text };
  }
  if (shuffles.every(({ keys, join }) => keys.rows === 0 && !join?.other.keys.rows)) {
    const text = 'No row reaches a shuffle of this query, so there is nothing to analyze.';
    return { tone: 'neutral', label: 'empty', text };
  }
  if (shuffles.length === 1) return shuffleHeadline(shuffles[0]!);
  const guesses = shuffles.filter(({ estimated }) => estimated).length;
  return {
    tone: 'good',
    label: 'no skew',
    text: `None of the query's ${shuffles.length} shuffles is skewed.`,
    detail: guesses > 0 ? `The counts of ${guesses} of them are estimated.` : undefined,
  };
}

export function queryHeadline(report: QueryReport): Headline {
  const worst = report.shuffles.find(isSkewed);
  if (!worst) return unskewedHeadline(report);
  const headline = shuffleHeadline(worst);
  if (report.unanalysed.length === 0) return headline;
  return {
    ...headline,
    tone: headline.tone === 'good' ? 'warning' : headline.tone,
    detail: [
      headline.detail ? [headline.detail, ' '] : '',
      `${unseenText(report)}, and may be worse.`,
    ],
  };
}
