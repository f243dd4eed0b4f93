// `fix --engine spark` on a query: runs both texts on real Spark, compares them and times them.
import { startSupportedDriver } from '../../../../backends/spark.js';
import type { Driver } from '../../../../cluster/driver.js';
import {
  describedSettings,
  tableRequest,
  type TableRequest,
} from '../../../../cluster/requests.js';
import { QueryPair, type QueryRequest } from '../../../../cluster/run-queries.js';
import type { QueryFixOptions } from '../../../../contract/options.js';
import type { QueryProof, Timing } from '../../../../contract/query-fix-report.js';
import { fieldNamed } from '../../../../data/schema/merge.js';
import { PARTITIONS } from '../../../../spark/settings.js';
import { resolveCluster, resolveReadOptions } from '../../../options/resolve.js';
import type { QueryVersion } from '../../../query/open-query.js';
import { compareTimes } from '../../../reports/gain.js';
import { proveOnSpark } from './spark-results.js';
import { readingStatements } from './spark-text.js';
import { failureOfFix } from './notes.js';

export interface SparkOutcome {
  readonly proof: QueryProof;
  /** A fix that changes the result is not timed. */
  readonly timing?: Timing;
}

const DEFAULT_RUNS = 3;
const LEFT_OUT = {
  query: 'Their rows were discarded.',
  write: 'Only the query of the rows was run, and nothing was written.',
  merge: 'Only the join of target and source was run, and nothing was written.',
};

function requestOf(version: QueryVersion, label: string): QueryRequest {
  const { script, options, files } = version;
  const isCountGiven = options.partitions !== undefined || PARTITIONS in script.settings;
  const settings = {
    ...script.settings,
    ...describedSettings(files.cluster),
    ...(isCountGiven && { [PARTITIONS]: String(files.cluster.partitions) }),
  };
  return { label, settings, ...readingStatements(version) };
}

/** By name. Each is read in the way that skewdoc found for it. */
function tableRequests({ script, tableOf, options }: QueryVersion): Map<string, TableRequest> {
  const read = resolveReadOptions(options);
  const requests = script.tables.map(tableOf).map(({ name, source, fields }) => {
    const types = Object.entries(read.types ?? {}).filter(([column]) => fieldNamed(fields, column));
    const inputFormat = source.format === 'arrow' ? 'arrow' : read.inputFormat;
    const request = tableRequest(source.paths, {
      ...read,
      inputFormat,
      types: Object.fromEntries(types),
    });
    const textOptions = { ...source.options, ...request.textOptions };
    return [name, { ...request, format: source.format, textOptions }] as const;
  });
  return new Map(requests);
}

function timedText({ script, sizes }: QueryVersion, version: string): string {
  const isScaled = [...sizes.values()].some(({ scale }) => scale !== 1);
  const scaled =
    ' The data was not scaled, so Spark may have chosen other joins than it would in production.';
  return `Both whole queries were timed on Spark ${version}, each with its own settings. ${LEFT_OUT[script.statement.kind]}${isScaled ? scaled : ''}`;
}

function failed(cause: string): SparkOutcome {
  const notes = [failureOfFix(cause)];
  return {
    proof: { engine: 'spark', outcome: 'different', rowsBefore: null, rowsAfter: null, notes },
  };
}

/** With a Spark that is running already. */
export async function runWithDriver(
  driver: Driver,
  before: QueryVersion,
  after: QueryVersion,
  runs: number,
): Promise<SparkOutcome> {
  const requests = [requestOf(before, 'original query'), requestOf(after, 'fixed query')] as const;
  for (const [name, table] of tableRequests(before))
    await driver.ask('locate', { name, table, session: requests[0].settings });
  const pair = new QueryPair(driver, requests, before.context);
  const [original, fixed] = await pair.compute();
  if ('errorClass' in fixed) return failed(fixed.errorClass);
  const refused = fixed.refusedSettings.find((name) => !original.refusedSettings.includes(name));
  if (refused) return failed(`${refused} cannot be set while Spark runs`);
  const proof = await proveOnSpark(pair, [before, after], [original, fixed]);
  if (proof.outcome === 'different') return { proof };

  const { cores } = before.files.cluster;
  const times = await pair.time(runs, cores);
  const [was, is] = [original, fixed].map(({ rows, refusedSettings }, at) => ({
    ...times[at]!,
    resultRows: rows,
    notes: refusedSettings.map(
      (name) => `Timed without ${name}, which Spark takes only at start. Pass it with --conf.`,
    ),
  }));
  const timed = timedText(before, driver.version);
  const threads = await driver.ask<number>('cores');
  return {
    proof,
    timing: { timed, threads, runs, before: was!, after: is!, gain: compareTimes(was!, is!) },
  };
}

/** Throws InputError if Spark cannot start, or fails on the original query. */
export async function runOnSpark(
  before: QueryVersion,
  after: QueryVersion,
  options: QueryFixOptions,
): Promise<SparkOutcome> {
  // A table that Spark cannot read is refused before it starts.
  tableRequests(before);
  const { conf } = resolveCluster(options);
  const driver = await startSupportedDriver(options.master ?? null, conf, before.context);
  try {
    return await runWithDriver(driver, before, after, options.runs ?? DEFAULT_RUNS);
  } finally {
    await driver.close();
  }
}
