// A query's own text can name a customer, so it is left out, and its literals are hidden.
import type { QueryReport, ShuffleAnalysis } from '../../contract/query-report.js';
import type { Relabel } from '../../gate/baseline.js';
import { withEachValue } from './key-values.js';
import { labeller, redactAnalysis, redactProse, redactQuoted } from './redact.js';

export function redactSentences(text: string, relabel: Relabel): string {
  return redactProse(redactQuoted(text, relabel), relabel);
}

function redactShuffle(shuffle: ShuffleAnalysis, relabel: Relabel): ShuffleAnalysis {
  return {
    ...redactAnalysis(shuffle, relabel),
    origins: withEachValue(shuffle.origins, relabel),
  };
}

export function redactQuery(report: QueryReport, relabel = labeller()): QueryReport {
  return {
    ...report,
    query: { file: report.query.file },
    shuffles: report.shuffles.map((shuffle) => redactShuffle(shuffle, relabel)),
    unanalysed: report.unanalysed.map((one) => ({
      ...one,
      reason: redactSentences(one.reason, relabel),
    })),
    notes: report.notes.map((note) => redactSentences(note, relabel)),
  };
}
