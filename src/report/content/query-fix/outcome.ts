// The first sentences about a query's fix.
import type {
  QueryFixReport,
  QueryProof,
  ShuffleFix,
  Timing,
  Unfixed,
} from '../../../contract/query-fix-report.js';
import { counted, countText } from '../../../words.js';
import { joined, styled, type Headline, type Text } from '../../document.js';
import { speedText } from '../figures.js';

export const ENGINE_NAMES: Readonly<Record<QueryProof['engine'], string>> = {
  duckdb: 'DuckDB',
  spark: 'Spark',
};

export function subjectText({ label, at }: ShuffleFix | Unfixed): string {
  return `the ${label} on line ${at.line}`;
}

/** A range join's work is in the pairs that it compares, and not in its rows. */
function loadText({ before, after }: ShuffleFix): string {
  const [from, to] = [before.fullestTaskPairs ?? 0, after.fullestTaskPairs];
  if (to !== undefined && from * after.fullestTaskRows > 2 * to * before.fullestTaskRows)
    return `${counted(from, 'compared pair')} to ${countText(to)}`;
  return `${counted(before.fullestTaskRows, 'row')} to ${countText(after.fullestTaskRows)}`;
}

export function fixText(fix: ShuffleFix): Text {
  return [
    'With ',
    styled('literal', fix.strategy),
    `, the fullest task of ${subjectText(fix)} goes from ${loadText(fix)}.`,
  ];
}

function gainText({ gain }: Timing, subject: string, cores: number): string {
  const change = gain.outcome === 'same' ? 'not clearly faster' : speedText(gain.projected);
  return `${subject} ${change} on this data, projected on ${counted(cores, 'core')}.`;
}

function leftTexts({ unfixed, unanalysed }: QueryFixReport): string[] {
  const [first] = unfixed;
  const which = first && unfixed.length === 1 ? subjectText(first) : `${unfixed.length} shuffles`;
  return [
    ...(first ? [`No remedy mends ${which}.`] : []),
    ...(unanalysed.length > 0
      ? [`${counted(unanalysed.length, 'shuffle')} could not be analysed.`]
      : []),
  ];
}

function unchangedHeadline(report: QueryFixReport): Headline {
  const [text, ...rest] = leftTexts(report);
  if (text === undefined)
    return {
      tone: 'good',
      label: 'nothing to fix',
      text: 'No remedy is needed: the rows are even enough, or Spark handles the skew by itself.',
    };
  const label = report.unfixed.length > 0 ? 'not fixed' : 'incomplete';
  return { tone: 'warning', label, text, detail: [...rest, 'Nothing is changed.'].join(' ') };
}

export function fixHeadline(report: QueryFixReport): Headline {
  const { fixes, proof, cluster } = report;
  const [worst] = fixes;
  if (!worst || !proof) return unchangedHeadline(report);
  if (proof.outcome === 'different') {
    const text = `The fix changed the query's result on ${ENGINE_NAMES[proof.engine]}, so it is withheld.`;
    return { tone: 'bad', label: 'wrong', text, detail: 'That is a fault in skewdoc.' };
  }
  const timing = report.timing ?? worst.timing;
  const left = leftTexts(report);
  const qualifier = [
    proof.outcome === 'unproven' && 'but unproven',
    timing?.gain.outcome === 'slower' && 'but slower on this data',
    fixes.some(({ caveats }) => caveats.length > 0) && 'with a caveat',
  ].find((one) => one !== false);
  const detail = [
    timing && gainText(timing, report.timing ? 'The query is' : 'It is', cluster.cores),
    fixes.length > 1 &&
      `${counted(fixes.length - 1, 'more shuffle')} ${fixes.length > 2 ? 'are' : 'is'} fixed too.`,
    ...left,
    proof.outcome === 'same' && 'The result is the same.',
  ].filter((one) => typeof one === 'string');
  return {
    tone: qualifier || left.length > 0 ? 'warning' : 'good',
    label: report.unfixed.length > 0 ? 'partly fixed' : 'fixed',
    qualifier,
    text: fixText(worst),
    detail: joined(detail, ' '),
  };
}
