import { startDriver, type Driver } from '../cluster/driver.js';
import { measureOnSpark } from '../cluster/measure.js';
import {
  describedSettings,
  PROFILING_SETTINGS,
  scanRequest,
  tableRequest,
} from '../cluster/requests.js';
import type { ScanSummary, TableSummary } from '../contract/saved-profile-schema.js';
import { toTable, toProfiles } from '../cluster/to-profile.js';
import type { ReadOptions } from '../data/dataset.js';
import { InputError } from '../errors.js';
import type { Context } from '../pool/context.js';
import { isAtLeast, type Cluster } from '../spark/cluster.js';
import type { SideName } from '../spark/shuffle.js';
import type { Backend } from './backend.js';

export interface SparkBackend extends Backend {
  /** Of the Spark that is running. */
  readonly version: Cluster['version'];
  /** The same Spark process, serving a cluster described otherwise. Call it before `open`. */
  describing(cluster: Cluster): SparkBackend;
}

function backendOn(
  driver: Driver,
  cluster: Cluster,
  read: ReadOptions,
  context: Context,
): SparkBackend {
  const [major = 0, minor = 0] = driver.version.split('.').map((part) => parseInt(part));
  const version = { major, minor };
  const session = { ...describedSettings(cluster), ...PROFILING_SETTINGS };
  const tables: Partial<Record<SideName, TableSummary & { candidates: string[] }>> = {};
  const versionNotes =
    major === cluster.version.major && minor === cluster.version.minor
      ? []
      : [
          `This ran on Spark ${driver.version}, but the advice is for ${cluster.version.major}.${cluster.version.minor}; --spark ${major}.${minor} matches them.`,
        ];
  return {
    version,
    describing: (other) => backendOn(driver, other, read, context),
    async open(side, paths) {
      const table = tableRequest(paths, read);
      const opened = await driver.ask<TableSummary & { candidates: string[] }>('open', {
        side,
        table,
        session,
      });
      tables[side] = opened;
      return { ...toTable(opened), notes: side === 'data' ? versionNotes : [] };
    },
    async candidateKeys() {
      const { candidates } = tables.data!;
      return toTable(tables.data!).fields.filter(({ name }) => candidates.includes(name));
    },
    async profile(shuffles, { weigh, fraction }) {
      if (shuffles.length === 0) return [];
      if (fraction !== null && fraction < 1)
        throw new InputError(
          '--engine spark counts every row, so it takes no --sample. Use --where to read less.',
        );
      context.onProgress?.({ kind: 'note', text: 'Counting keys on Spark.' });
      const { partitions } = cluster;
      const job = scanRequest(shuffles, partitions, weigh);
      const summary = await driver.ask<ScanSummary>('profile', { job, session });
      return toProfiles(shuffles, { tables, summary, partitions, weighed: weigh });
    },
    measure: (plans, { runs, out }) =>
      measureOnSpark(driver, plans, { cluster, version, runs, out }, context),
    bytesFetched: () => 0,
    close: () => driver.close(),
  };
}

/** Starts one spark-submit, which serves every call until `close`. */
export async function sparkBackend(
  options: { master?: string | null; cluster: Cluster; read: ReadOptions; env?: NodeJS.ProcessEnv },
  context: Context,
): Promise<SparkBackend> {
  const { master = null, cluster, read, env } = options;
  // A malformed setting is refused before the slow start.
  describedSettings(cluster);
  context.onProgress?.({ kind: 'note', text: 'Starting Spark.' });
  const driver = await startDriver({ master, conf: cluster.conf, env }, context);
  const backend = backendOn(driver, cluster, read, context);
  if (isAtLeast({ ...cluster, version: backend.version }, 3, 5)) return backend;
  await driver.close();
  throw new InputError(
    `--engine spark needs Spark 3.5 or newer, and found ${driver.version}. Point SPARK_HOME at a newer one.`,
  );
}
