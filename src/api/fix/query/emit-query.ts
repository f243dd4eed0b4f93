// `--emit` on a query: the fixed file, a patch, or one operation as a function.
import { emitFunction, type Language } from '../../../codegen/emit.js';
import type { QueryFixOptions } from '../../../contract/options.js';
import { InputError } from '../../../errors.js';
import { shellQuote } from '../../../quoting.js';
import { withQuery, type OpenQuery } from '../../query/open-query.js';
import { fileBytes, requireRewritable } from './file-bytes.js';
import { planOperation } from './search/one-operation.js';
import { patchBytes, patchTarget, textDiff, whyNoPatch } from './patch.js';
import { fixAndProve, type ProvenFix } from './proven-fix.js';
import { resolveRequest, type FixRequest, type OnOpen } from './request.js';

export type QueryLanguage = Language | 'diff';

export interface Emitted {
  /** Null when the fix changed the result. `text` is for reading, and `bytes` for a file. */
  readonly output: { readonly text: string; readonly bytes: Uint8Array } | null;
  /** What a report would have said. */
  readonly notes: readonly string[];
}

function outcomeNotes(file: string, { steps, unfixed, unanalysed, proof }: ProvenFix): string[] {
  const isClear = unfixed.length + unanalysed.length === 0;
  const unproven = 'warning: the fix is unproven; compare the results before you rely on it.';
  return [
    ...(proof === null ? [`${file}: ${isClear ? 'nothing to fix' : 'nothing is changed'}.`] : []),
    ...(proof?.outcome === 'unproven' ? [[unproven, ...proof.notes].join(' ')] : []),
    ...(proof?.outcome === 'same' ? proof.notes.map((note) => `proof: ${note}`) : []),
    ...steps.flatMap(({ fix: { at, strategy, caveats } }) =>
      caveats.map((caveat) => `warning: ${file}:${at.line}: ${strategy}: ${caveat}`),
    ),
    // One clause can make two shuffles, as a count of distinct values does.
    ...new Set(
      unfixed.map(
        ({ at, label, reason }) =>
          `warning: ${file}:${at.line}: the ${label} is not fixed. ${reason}`,
      ),
    ),
    ...unanalysed.map(
      ({ shuffleAt, label, reason }) =>
        `warning: ${file}:${shuffleAt.line}: the ${label} was not analysed. ${reason}`,
    ),
  ];
}

async function emitEdits(
  query: OpenQuery,
  request: FixRequest,
  options: QueryFixOptions,
  language: 'sql' | 'diff',
): Promise<Emitted> {
  const { file } = query;
  const obstacle = language === 'diff' && whyNoPatch(file);
  if (obstacle) throw new InputError(`${file.name} ${obstacle}. Use --emit sql --output FILE.`);
  requireRewritable(file);
  const found = await fixAndProve(query, { ...request, runs: 1 }, options);
  if (found.proof?.outcome === 'different') return { output: null, notes: found.proof.notes };
  const { text } = found.fixed;
  const notes = [...query.summary(found.notes).notes, ...outcomeNotes(file.name, found)];
  if (language === 'sql') return { output: { text, bytes: fileBytes(file, text) }, notes };
  const { folder } = patchTarget(file);
  if (folder !== null && found.steps.length > 0)
    notes.push(
      `the patch's path starts from ${folder}, so apply it with git -C ${shellQuote(folder)} apply.`,
    );
  return { output: { text: textDiff(file, text), bytes: patchBytes(file, text) }, notes };
}

async function emitOperation(
  query: OpenQuery,
  request: FixRequest,
  language: 'pyspark' | 'scala',
): Promise<Emitted> {
  const { name: file } = query.file;
  const planned = await planOperation(query, request);
  const text = planned
    ? emitFunction(planned.site, planned.plan, language, planned.cluster, {
        file,
        line: planned.line,
      })
    : '';
  const { notes } = query.summary(planned?.notes ?? []);
  return {
    output: { text, bytes: Buffer.from(text) },
    notes: planned ? notes : [...notes, `${file}: nothing to fix.`],
  };
}

export async function emitQuery(
  options: QueryFixOptions,
  language: QueryLanguage,
  onOpen: OnOpen,
): Promise<Emitted> {
  const request = resolveRequest(options);
  const isEdit = language === 'sql' || language === 'diff';
  if (options.redact)
    throw new InputError('--emit must name the real keys, so it cannot be used with --redact.');
  if (!isEdit && request.engine === 'spark')
    throw new InputError(`--emit ${language} runs nothing. Leave out --engine spark.`);
  return withQuery(options, (query) => {
    onOpen(query);
    return isEdit
      ? emitEdits(query, request, options, language)
      : emitOperation(query, request, language);
  });
}
