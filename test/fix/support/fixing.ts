// Fixes a text with no timing and no proof, so that a test can judge the result by itself.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findFixes } from '../../../src/api/fix/query/search/find-fixes.js';
import { withQuery, type OpenQuery } from '../../../src/api/query/open-query.js';
import type { QueryOptions } from '../../../src/contract/options.js';
import type { ShuffleFix, Unfixed } from '../../../src/contract/query-fix-report.js';
import type { Operation, StrategyId } from '../../../src/contract/terms.js';
import { InputError } from '../../../src/errors.js';

export interface Job {
  readonly sql: string;
  readonly tables: string;
  readonly options: Omit<QueryOptions, 'query' | 'tables'>;
}

export interface Request {
  /** As `--strategy` takes it. `auto` is for every harmful shuffle, and any other for one. */
  readonly strategy: string;
  /** That one is among the shuffles of these operations, at this place, counted round. */
  readonly operations: readonly Operation[];
  readonly place?: number;
  readonly salts?: number | null;
}

export interface Outcome {
  /** The original, if nothing changed. */
  readonly fixed: string;
  readonly fixes: readonly ShuffleFix[];
  readonly unfixed: readonly Unfixed[];
  /** Why nothing changed, or something was left. */
  readonly reasons: readonly string[];
}

export const ADVISED: Request = { strategy: 'auto', operations: [] };

export async function withJob<T>(job: Job, work: (query: OpenQuery) => Promise<T>): Promise<T> {
  const folder = mkdtempSync(join(tmpdir(), 'skewdoc-fix-'));
  try {
    const query = join(folder, 'model.sql');
    writeFileSync(query, job.sql);
    return await withQuery({ ...job.options, query, tables: job.tables }, work);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

export async function fixOpen(query: OpenQuery, request: Request): Promise<Outcome> {
  const { strategy, operations, place = 0, salts = null } = request;
  const refused = (reason: string) => ({
    fixed: query.original.text,
    fixes: [],
    unfixed: [],
    reasons: [reason],
  });
  const own = query.original.plan.shuffles.filter(({ shuffle }) =>
    operations.includes(shuffle.operation),
  );
  const isAdvised = strategy === 'auto';
  if (!isAdvised && own.length === 0) return refused('It has no such shuffle.');
  try {
    const { fixed, steps, unfixed, unanalysed } = await findFixes(query, {
      choice: { strategies: isAdvised ? 'auto' : (strategy.split(',') as StrategyId[]), salts },
      shuffle: isAdvised ? null : own[place % own.length].id,
    });
    const reasons = [...unfixed, ...unanalysed].map(({ reason }) => reason);
    return { fixed: fixed.text, fixes: steps.map(({ fix }) => fix), unfixed, reasons };
  } catch (error) {
    if (error instanceof InputError && !isAdvised) return refused(error.message);
    throw error;
  }
}

export const fixText = (job: Job, request: Request) =>
  withJob(job, (query) => fixOpen(query, request));
