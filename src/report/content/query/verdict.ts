// The first sentence about one shuffle, and about a whole query.
import type { QueryReport, ShuffleAnalysis, Unanalysed } from '../../../contract/query-report.js';
import { counted } from '../../../words.js';
import { qualifierText, type Headline, type Text } from '../../document.js';
import { analysisHeadline } from '../headline.js';
import { columnsText } from '../keys.js';

export function isBroadcast({ inputs }: ShuffleAnalysis): boolean {
  return inputs.some(({ delivery }) => delivery === 'broadcast');
}

export function isSkewed({ severity, negligible }: ShuffleAnalysis): boolean {
  return severity !== 'none' && !negligible;
}

/** A join can be even, and still compare or make far too many rows. */
export function isWasteful({ findings }: ShuffleAnalysis): boolean {
  return findings.some(({ rule }) => rule === 'range-join' || rule === 'join-explosion');
}

/** Those that were not analysed may be skewed, so they come before those that need no attention. */
export function worstFirst<T>(
  { shuffles, unanalysed }: QueryReport,
  ofShuffle: (shuffle: ShuffleAnalysis) => T,
  ofUnanalysed: (one: Unanalysed) => T,
): T[] {
  const place = shuffles.findLastIndex((shuffle) => isSkewed(shuffle) || isWasteful(shuffle)) + 1;
  return shuffles.map(ofShuffle).toSpliced(place, 0, ...unanalysed.map(ofUnanalysed));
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
  if (shuffle.negligible) {
    const text = `${subject} has too few rows for their spread to matter.`;
    return { tone: 'neutral', label: 'few rows', text };
  }
  const headline = analysisHeadline(
    shuffle,
    key.length === 0 ? subject : [`${subject}, keyed by `, columnsText(key), ','],
    isBroadcast(shuffle) ? 'would put' : 'puts',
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
function unseenText({ shuffles, unanalysed }: QueryReport): string {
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
  if (shuffles.every(({ negligible }) => negligible)) {
    const text = `Each of the query's ${shuffles.length} shuffles has too few rows for their spread to matter.`;
    return { tone: 'neutral', label: 'few rows', text };
  }
  const guesses = shuffles.filter(({ estimated }) => estimated).length;
  return {
    tone: 'good',
    label: 'no skew',
    text: `None of the query's ${shuffles.length} shuffles is skewed${shuffles.some(({ severity }) => severity !== 'none') ? ' in a way that matters' : ''}.`,
    detail: guesses > 0 ? `The counts of ${guesses} of them are estimated.` : undefined,
  };
}

export function queryHeadline(report: QueryReport): Headline {
  const worst = report.shuffles.find(isSkewed);
  const headline = worst ? shuffleHeadline(worst) : unskewedHeadline(report);
  const wasteful = report.shuffles.find((shuffle) => isWasteful(shuffle) && !isSkewed(shuffle));
  const caveats = [
    wasteful &&
      `The ${wasteful.label} on line ${wasteful.at.line} is even, but pairs far more rows than it reads.`,
    worst && report.unanalysed.length > 0 && `${unseenText(report)}, and may be worse.`,
  ].filter((caveat) => typeof caveat === 'string');
  if (caveats.length === 0) return headline;
  return {
    ...headline,
    tone: headline.tone === 'good' ? 'warning' : headline.tone,
    detail: [headline.detail ? [headline.detail, ' '] : '', caveats.join(' ')],
  };
}
