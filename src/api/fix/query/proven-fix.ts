// What the report and --emit share: the fixed text, as its file can hold it, and its proof.
import type { QueryFixOptions } from '../../../contract/options.js';
import type { QueryProof, Timing } from '../../../contract/query-fix-report.js';
import { InputError } from '../../../errors.js';
import { QueryError } from '../../../query/span.js';
import type { OpenQuery, QueryVersion } from '../../query/open-query.js';
import { SparkRunError } from '../../query/query-file.js';
import { escapeForFile } from './file-bytes.js';
import { mendQuery, type Mended } from './mend.js';
import { proveSame } from './proof.js';
import type { FixRequest } from './request.js';

export interface ProvenFix extends Mended {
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
  const { runOnSpark } = await import('./on-spark.js');
  try {
    return await runOnSpark(before, after, options);
  } catch (error) {
    throw error instanceof InputError ? new SparkRunError(error.message) : error;
  }
}

export async function mendAndProve(
  query: OpenQuery,
  request: FixRequest,
  options: QueryFixOptions,
): Promise<ProvenFix> {
  const mended = await mendQuery(query, request);
  if (mended.steps.length === 0) return { ...mended, proof: null };
  const fixed = storable(query, mended.fixed);
  if (request.engine === 'local')
    return { ...mended, fixed, proof: await proveSame(query.original, fixed) };
  const run = await onSpark(query.original, fixed, { ...options, runs: request.runs });
  return { ...mended, fixed, ...run };
}
