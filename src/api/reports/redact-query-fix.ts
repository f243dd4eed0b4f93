// A fix spells out hot keys in SQL, so the text and the diff are left out.
import type { QueryFixReport, ShuffleFix, Unfixed } from '../../contract/query-fix-report.js';
import type { Relabel } from '../../gate/baseline.js';
import { withEachValue } from './key-values.js';
import { redactSentences } from './redact-query.js';
import { labeller, redactKeyNames, redactNamesIn } from './redact.js';

type Hide = (text: string) => string;

function withReason<T extends { readonly reason: string }>(one: T, hide: Hide): T {
  return { ...one, reason: hide(one.reason) };
}

function redactShuffle<T extends ShuffleFix | Unfixed>(one: T, relabel: Relabel, hide: Hide): T {
  return {
    ...one,
    key: redactKeyNames(one.key, relabel),
    rejected: one.rejected.map((rejection) => withReason(rejection, hide)),
  };
}

export function redactQueryFix(report: QueryFixReport, relabel = labeller()): QueryFixReport {
  const { fixed, diff, ...rest } = report;
  const { query, fixes, unfixed, unanalysed, proof } = rest;
  const names = [...fixes, ...unfixed].flatMap(({ key }) => key);
  const hide: Hide = (text) => redactSentences(redactNamesIn(text, names, relabel), relabel);
  const notes = rest.notes.map(hide);
  return {
    ...rest,
    query: { file: query.file },
    fixes: fixes.map((fix) => ({
      ...redactShuffle(fix, relabel, hide),
      remedy: { ...withReason(fix.remedy, hide), keys: withEachValue(fix.remedy.keys, relabel) },
      caveats: fix.caveats.map(hide),
    })),
    unfixed: unfixed.map((one) => withReason(redactShuffle(one, relabel, hide), hide)),
    unanalysed: unanalysed.map((one) => withReason(one, hide)),
    proof: proof && { ...proof, notes: proof.notes.map(hide) },
    notes: fixed && diff ? [...notes, 'The diff is left out, as it holds key values.'] : notes,
  };
}
