import { emitCode, type Language } from '../../codegen/emit.js';
import type { FixOptions } from '../../contract/options.js';
import { InputError } from '../../errors.js';
import { plainPlan } from '../../remedies/default-plans.js';
import type { Choice } from '../../remedies/ranking.js';
import { sqlRefusal, type AnalyzeResult } from '../analysis.js';
import { runAnalysis } from '../analyze.js';
import { resolveChoice } from './strategy-option.js';

/** The code for the top candidate's remedy; for the plain operation when there is nothing to fix. */
export function codeFor({ ranking }: AnalyzeResult, choice: Choice, language: Language): string {
  const { scaled } = ranking.planned;
  const [first] = ranking.choose(choice).remedies;
  return emitCode(first?.plan ?? plainPlan(scaled), language, scaled.cluster).source;
}

/** `notes` are what a report would have said about the inputs and the settings. */
export async function emit(
  options: FixOptions,
  language: Language,
): Promise<{ source: string; notes: readonly string[] }> {
  const choice = resolveChoice(options);
  if (choice.strategies === 'all')
    throw new InputError('--emit writes one plan; name a strategy instead of all.');
  if (options.out !== undefined)
    throw new InputError(
      '--emit runs nothing, so it has no result for --out; use --output for the code.',
    );
  if (options.redact)
    throw new InputError('--emit must name the real keys, so it cannot be used with --redact.');
  const result = await runAnalysis(options);
  if (result.sqlFlag) throw sqlRefusal(result.sqlFlag, 'skewdoc fix');
  return { source: codeFor(result, choice, language), notes: result.report.notes };
}
