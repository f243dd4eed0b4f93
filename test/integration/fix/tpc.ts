// Forces a remedy on one shuffle of a TPC query. Broadcasts are off, so that every join is one.
import { readFileSync } from 'node:fs';
import type { Operation } from '../../../src/contract/terms.js';
import { fixOpen, withJob, type Job, type Request } from '../../fix/support/fixing.js';
import type { Query } from '../queries/cases.js';
import type { Pair } from './spark.js';

const CONF = {
  'spark.sql.autoBroadcastJoinThreshold': '-1',
  'spark.sql.adaptive.enabled': 'false',
  'spark.sql.optimizer.runtime.bloomFilter.enabled': 'false',
};
/** Each try counts the query again, so a query that refuses everything must not try everything. */
const MOST_TRIES = 12;

const REWRITES: readonly (readonly [Operation, string])[] = [
  ['window', 'isolate'],
  ['join', 'salt'],
  ['join', 'isolate'],
  ['aggregate', 'salt'],
];

export interface Forced {
  readonly name: string;
  readonly job: Job;
  /** Null if every try was refused. */
  readonly fix: { readonly remedy: string; readonly text: string } | null;
  readonly refusals: readonly string[];
}

const rotated = <T>(items: readonly T[], by: number) =>
  items.map((_, at) => items[(at + by) % items.length]);

/** Windows are few, so they come first. `turn` varies the remedy and the shuffle from query to query. */
function triesFor(operations: readonly Operation[], turn: number): Request[] {
  const [window, ...others] = REWRITES;
  const ordered = [window, ...rotated(others, turn)];
  const rounds = Array.from({ length: operations.length }, (_, round) =>
    ordered
      .filter(([operation]) => operations.filter((own) => own === operation).length > round)
      .map(([operation, strategy]) => ({ strategy, operations: [operation], place: turn + round })),
  );
  return rounds.flat().slice(0, MOST_TRIES);
}

export function forceRemedy({ name, file, tables }: Query, turn: number): Promise<Forced> {
  // At this scale no shuffle that grows is too small for a remedy.
  const job = { sql: readFileSync(file, 'utf8'), tables, options: { conf: CONF, scale: 1000 } };
  return withJob(job, async (query) => {
    const operations = query.original.plan.shuffles.map(({ shuffle }) => shuffle.operation);
    const refusals: string[] = [];
    for (const request of triesFor(operations, turn)) {
      const { fixed, reasons } = await fixOpen(query, request);
      const remedy = `${request.strategy} on ${request.operations}`;
      if (fixed !== job.sql) return { name, job, fix: { remedy, text: fixed }, refusals };
      refusals.push(`${remedy}: ${reasons.join(' ')}`);
    }
    return { name, job, fix: null, refusals };
  });
}

/** Without its last LIMIT a query gives every row, and none by the luck of a tie. */
export const unlimited = (sql: string) => sql.replace(/\bLIMIT\s+\d+\s*$/i, '');

export const pairOf = ({ job, fix }: Forced): Pair => ({
  before: unlimited(job.sql),
  after: unlimited(fix!.text),
  tables: job.tables,
  conf: CONF,
});
