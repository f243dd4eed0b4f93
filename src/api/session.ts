// Opens a job's tables on the engine that was asked for, and closes them whatever happens.
import type { JobOptions } from '../contract/options.js';
import type { Dataset } from '../data/dataset.js';
import { bytesFetched, withDatasets } from '../data/open.js';
import { InputError } from '../errors.js';
import type { Context } from '../pool/context.js';
import { profileShuffles } from '../profile/scan.js';
import type { Cluster } from '../spark/cluster.js';
import { sum } from '../spark/statistics.js';
import type { Backend, Table } from './backend.js';
import { toArray } from './options/merge.js';
import {
  requireChoice,
  resolveCluster,
  resolveContext,
  resolveReadOptions,
} from './options/resolve.js';
import { resolveOperation, type Tables } from './workload.js';

export interface Session {
  readonly engine: 'local' | 'spark';
  readonly backend: Omit<Backend, 'open' | 'close'>;
  readonly tables: Tables;
  readonly cluster: Cluster;
  readonly context: Context;
}

function localBackend(
  opened: readonly Dataset[],
  cluster: Cluster,
  context: Context,
): Session['backend'] {
  const datasets = { data: opened[0]!, other: opened[1] };
  return {
    candidateKeys: async () =>
      (await import('../profile/candidates.js')).candidateKeys(datasets.data, context),
    profile: (shuffles, scan) => profileShuffles(shuffles, datasets, cluster, scan, context),
    measure: async (plans, options) =>
      (await import('../engine/measure.js')).measurePlans(
        plans,
        datasets,
        cluster,
        options,
        context,
      ),
    bytesFetched: () => sum(opened.map(bytesFetched)),
  };
}

const asTables = ([data, other]: readonly Table[]): Tables => (other ? [data!, other] : [data!]);

async function inSession<T>(
  options: JobOptions,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  const engine = requireChoice('--engine', options.engine ?? 'local', ['local', 'spark']);
  if (engine === 'local' && options.master !== undefined)
    throw new InputError('--master goes with --engine spark.');
  if (toArray(options.data).length === 0)
    throw new InputError('Name the data: a file, a folder, a glob or a URL.');
  resolveOperation(options);
  const [cluster, read, context] = [
    resolveCluster(options),
    resolveReadOptions(options),
    resolveContext(options),
  ];
  const paths = [toArray(options.data), toArray(options.join)].filter((list) => list.length > 0);
  if (engine === 'local') {
    return withDatasets(paths, read, context, (datasets) =>
      work({
        engine,
        backend: localBackend(datasets, cluster, context),
        tables: asTables(datasets),
        cluster,
        context,
      }),
    );
  }
  const { sparkBackend } = await import('./spark-backend.js');
  const started = await sparkBackend({ master: options.master, cluster, read }, context);
  try {
    const running =
      options.spark === undefined ? { ...cluster, version: started.version } : cluster;
    const backend = started.describing(running);
    const tables = [await backend.open('data', paths[0]!)];
    if (paths[1]) tables.push(await backend.open('other', paths[1]));
    return await work({ engine, backend, tables: asTables(tables), cluster: running, context });
  } finally {
    await started.close();
  }
}

/** `work` may be run twice, should a text file's later rows change its column types. */
export async function withSession<T>(
  options: JobOptions,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  try {
    return await inSession(options, work);
  } catch (error) {
    if (!options.redact || !(error instanceof InputError)) throw error;
    throw (await import('./reports/redact.js')).redactError(error);
  }
}
