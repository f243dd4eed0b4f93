import { startDriver, type Driver } from '../cluster/driver.js';
import { measureOnSpark } from '../cluster/measure.js';
import {
  describedSettings,
  PROFILING_SETTINGS,
  scanRequest,
  tableRequest,
} from '../cluster/requests.js';
import { toProfiles, toTable } from '../cluster/to-profile.js';
import type { Measurement } from '../contract/fix-report.js';
import type { JobOptions } from '../contract/options.js';
import type { ScanSummary, TableSummary } from '../contract/saved-profile-schema.js';
import type { ReadOptions } from '../data/dataset.js';
import type { MeasureOptions } from '../engine/measure.js';
import { InputError } from '../errors.js';
import type { Context } from '../pool/context.js';
import type { Profile, ScanOptions } from '../profile/profile.js';
import type { Plan } from '../remedies/plan.js';
import { DEFAULT_CLUSTER, isAtLeast, versionText, type Cluster } from '../spark/cluster.js';
import { resolveSettings } from '../spark/settings.js';
import { listSides, type Shuffle, type Table } from '../spark/shuffle.js';
import type { Field } from '../spark/types.js';
import type { Backend, NamedPaths } from './backend.js';

type OpenedTable = TableSummary & { readonly candidates: readonly string[] };

/** Has real Spark do the work, through one spark-submit. */
export class SparkBackend implements Backend {
  readonly engine = 'spark';
  private readonly tables = new Map<string, OpenedTable>();
  private readonly session: Record<string, string>;

  constructor(
    private readonly driver: Driver,
    readonly cluster: Cluster,
    private readonly read: ReadOptions,
    private readonly context: Context,
  ) {
    this.session = { ...describedSettings(cluster), ...PROFILING_SETTINGS };
  }

  async open(tables: readonly NamedPaths[]): Promise<Table[]> {
    for (const { name, paths } of tables) {
      const request = { name, table: tableRequest(paths, this.read), session: this.session };
      this.tables.set(name, await this.driver.ask<OpenedTable>('open', request));
    }
    return tables.map(({ name }) => toTable(name, this.tables.get(name)!));
  }

  /** Spark reads every row before it gives a text column a type, so it guesses nothing. */
  async recover(): Promise<boolean> {
    return false;
  }

  async candidateKeys({ name, fields }: Table): Promise<Field[]> {
    const { candidates } = this.tables.get(name)!;
    return fields.filter((field) => candidates.includes(field.name));
  }

  async profile(
    shuffles: readonly Shuffle[],
    { weigh, fraction }: ScanOptions,
  ): Promise<Profile[]> {
    if (fraction !== null && fraction < 1)
      throw new InputError(
        '--engine spark counts every row, so it takes no --sample. Use --where to read less.',
      );
    this.context.onProgress?.({ kind: 'note', text: 'Counting keys on Spark.' });
    const { partitions } = this.cluster;
    const names = listSides(shuffles[0]!).map(({ table }) => table.name);
    const job = scanRequest(shuffles, partitions, weigh);
    const summary = await this.driver.ask<ScanSummary>('profile', {
      names,
      job,
      session: this.session,
    });
    const [data, other] = names.map((name) => this.tables.get(name));
    return toProfiles(shuffles, {
      tables: { data: data!, other },
      summary,
      partitions,
      weighed: weigh,
      fileCompressionFactor: resolveSettings(this.cluster).fileCompressionFactor,
    });
  }

  measure(plans: readonly Plan[], { runs, out }: MeasureOptions): Promise<Measurement[]> {
    const job = { cluster: this.cluster, version: runningVersion(this.driver), runs, out };
    return measureOnSpark(this.driver, plans, job, this.context);
  }

  notes(): string[] {
    const [running, described] = [runningVersion(this.driver), this.cluster.version].map(
      versionText,
    );
    if (running === described) return [];
    return [
      `This ran on Spark ${this.driver.version}, but the advice is for ${described}; --spark ${running} matches them.`,
    ];
  }

  bytesFetched(): number {
    return 0;
  }

  close(): Promise<void> {
    return this.driver.close();
  }
}

function runningVersion(driver: Driver): Cluster['version'] {
  const [major = 0, minor = 0] = driver.version.split('.').map((part) => parseInt(part));
  return { major, minor };
}

export async function startSupportedDriver(
  master: string | null,
  conf: Cluster['conf'],
  context: Context,
): Promise<Driver> {
  context.onProgress?.({ kind: 'note', text: 'Starting Spark.' });
  const driver = await startDriver({ master, conf }, context);
  if (isAtLeast({ ...DEFAULT_CLUSTER, version: runningVersion(driver) }, 3, 5)) return driver;
  await driver.close();
  throw new InputError(
    `--engine spark needs Spark 3.5 or newer, and found ${driver.version}. Point SPARK_HOME at a newer one.`,
  );
}

/** Without --spark, the answers are for the version that starts. */
export async function startSpark(
  { master, spark }: Pick<JobOptions, 'master' | 'spark'>,
  cluster: Cluster,
  read: ReadOptions,
  context: Context,
): Promise<SparkBackend> {
  const driver = await startSupportedDriver(master ?? null, cluster.conf, context);
  const running = { ...cluster, version: runningVersion(driver) };
  return new SparkBackend(driver, spark === undefined ? running : cluster, read, context);
}
