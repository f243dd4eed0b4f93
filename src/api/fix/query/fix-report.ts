import type { QueryFixOptions } from '../../../contract/options.js';
import type { QueryFixReport, ShuffleFix } from '../../../contract/query-fix-report.js';
import { InputError } from '../../../errors.js';
import { resolveMemory } from '../../options/resolve.js';
import { withQuery, type OpenQuery } from '../../query/open-query.js';
import { redactQueryFix } from '../../reports/redact-query-fix.js';
import { redactError } from '../../reports/redact.js';
import type { FixStep } from './search/find-fixes.js';
import { textDiff } from './patch.js';
import { fixAndProve } from './proven-fix.js';
import { resolveRequest, type FixRequest, type OnOpen } from './request.js';
import { timeShuffles } from './timing/time-shuffles.js';

async function timeEach(
  steps: readonly FixStep[],
  options: Parameters<typeof timeShuffles>[2],
): Promise<{ fixes: ShuffleFix[]; notes: string[] }> {
  const fixes: ShuffleFix[] = [];
  const notes: string[] = [];
  for (const { fix, before, after } of steps) {
    const timing = await timeShuffles(before, after, options);
    fixes.push('reason' in timing ? fix : { ...fix, timing });
    if ('reason' in timing)
      notes.push(`The ${fix.label} on line ${fix.at.line} was not timed. ${timing.reason}`);
  }
  return { fixes, notes };
}

async function fixOpen(
  query: OpenQuery,
  request: FixRequest,
  options: QueryFixOptions,
): Promise<QueryFixReport> {
  const { file } = query;
  const found = await fixAndProve(query, request, options);
  const { fixed, steps, unfixed, unanalysed, proof, timing } = found;
  const isWrong = proof?.outcome === 'different';
  const timed =
    isWrong || request.engine === 'spark'
      ? { fixes: steps.map(({ fix }) => fix), notes: [] }
      : await timeEach(steps, { runs: request.runs, memoryBytes: resolveMemory(options) });
  const { tables, cluster, notes } = query.summary([...timed.notes, ...found.notes]);
  return {
    schemaVersion: 1,
    command: 'fix',
    engine: request.engine,
    query: { file: file.name, text: file.text },
    tables,
    cluster,
    fixes: timed.fixes,
    unfixed,
    unanalysed,
    ...(!isWrong && { fixed: fixed.text, diff: textDiff(file, fixed.text) }),
    proof,
    ...(timing && { timing }),
    notes,
  };
}

export async function reportFix(
  options: QueryFixOptions,
  onOpen?: OnOpen,
): Promise<QueryFixReport> {
  const request = resolveRequest(options);
  try {
    const report = await withQuery(options, (query) => {
      onOpen?.(query);
      return fixOpen(query, request, options);
    });
    return options.redact ? redactQueryFix(report) : report;
  } catch (error) {
    throw options.redact && error instanceof InputError ? redactError(error) : error;
  }
}
