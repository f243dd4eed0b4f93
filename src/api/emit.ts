import { emitCode, type Language } from '../codegen/emit.js';
import { InputError } from '../errors.js';
import { plainPlan } from '../remedies/compose.js';
import { study } from './analyze.js';
import { resolveChoice, choosePlans, type Choice } from './chosen-plans.js';
import type { FixOptions } from './options.js';
import type { Study } from './study.js';

/** The code for the top candidate's remedy; for the plain operation when there is nothing to fix. */
export function codeFor(
  { report, evidence: [evidence] }: Study,
  choice: Choice,
  language: Language,
): string {
  const { scaled } = evidence!;
  const [first] = choosePlans(choice, evidence!, report.analyses[0]!).chosen;
  return emitCode(first?.plan ?? plainPlan(scaled), language, scaled.cluster).source;
}

export async function emit(options: FixOptions, language: Language): Promise<string> {
  const choice = resolveChoice(options);
  if (choice.strategies === 'all')
    throw new InputError('--emit writes one plan; name a strategy instead of all.');
  if (options.out !== undefined)
    throw new InputError(
      '--emit runs nothing, so it has no result for --out; use --output for the code.',
    );
  if (options.redact)
    throw new InputError('--emit must name the real keys, so it cannot be used with --redact.');
  return codeFor(await study(options), choice, language);
}
