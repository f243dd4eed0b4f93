// What the report and --emit share: the fixed text, as its file can hold it, and its proof.
import type { QueryFixOptions } from '../../../contract/options.js';
import type { QueryProof, Timing } from '../../../contract/query-fix-report.js';
import { InputError } from '../../../errors.js';
import { QueryError } from '../../../query/span.js';
import type { OpenQuery, QueryVersion } from '../../query/open-query.js';
import { SparkRunError } from '../../query/query-file.js';
import { escapeForFile } from './file-bytes.js';
import { findFixes, type FoundFixes } from './search/find-fixes.js';
import { proveSame } from './proof/on-duckdb.js';
import type { FixRequest } from './request.js';

export interface ProvenFix extends FoundFixes {
  /** Null when nothing changes. */
  readonly proof: QueryProof | null;
  /** On Spark, of both whole queries, unless their results differ. */
  readonly timing?: Timing;
}

/** An escape stands for its character in a string. In a name it does not, and the query fails. */
function storable(query: OpenQuery, fixed: QueryVersion): QueryVersion {
  const { file } = query;
  const text = escapeForFile(file, fixed.text);
  try {
    return text === fixed.text ? fixed : query.read(text);
  } catch (error) {
    if (!(error instanceof QueryError)) throw error;
    throw new InputError(
      `${file.name} is ${file.stored.packing.encoding}, which cannot hold a name that the fix needs. Save it as UTF-8.`,
    );
  }
}

async function onSpark(
  before: QueryVersion,
  after: QueryVersion,
  options: QueryFixOptions,
): Promise<Pick<ProvenFix, 'proof' | 'timing'>> {
  const { runOnSpark } = await import('./proof/on-spark.js');
  try {
    return await runOnSpark(before, after, options);
  } catch (error) {
    throw error instanceof InputError ? new SparkRunError(error.message) : error;
  }
}

export async function fixAndProve(
  query: OpenQuery,
  request: FixRequest,
  options: QueryFixOptions,
): Promise<ProvenFix> {
  const found = await findFixes(query, request);
  if (found.steps.length === 0) return { ...found, proof: null };
  const fixed = storable(query, found.fixed);
  if (request.engine === 'local')
    return { ...found, fixed, proof: await proveSame(query.original, fixed) };
  const run = await onSpark(query.original, fixed, { ...options, runs: request.runs });
  return { ...found, fixed, ...run };
}
