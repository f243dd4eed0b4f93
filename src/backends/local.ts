import type { Measurement } from '../contract/fix-report.js';
import type { Dataset, Datasets, ReadOptions } from '../data/dataset.js';
import {
  bytesFetched,
  closeDataset,
  inspectAllRows,
  needsAllRows,
  openDataset,
} from '../data/open.js';
import { fieldNamed } from '../data/schema/merge.js';
import { missingColumn } from '../data/file-formats/wrong-guess.js';
import type { MeasureOptions } from '../engine/measure.js';
import { didYouMean } from '../errors.js';
import type { Context } from '../pool/context.js';
import type { Profile, ScanOptions } from '../profile/profile.js';
import { profileShuffles } from '../profile/profile-shuffles.js';
import type { Plan } from '../remedies/plan.js';
import type { Cluster } from '../spark/cluster.js';
import { listSides, type Shuffle, type Table } from '../spark/shuffle.js';
import { sum } from '../spark/statistics.js';
import type { Field } from '../spark/types.js';
import type { Backend, NamedPaths } from './backend.js';

function checkTypedColumns(datasets: readonly Dataset[], { types = {} }: ReadOptions): void {
  const fields = datasets.flatMap((dataset) => dataset.fields);
  const unknown = Object.keys(types).find((name) => !fieldNamed(fields, name));
  if (unknown === undefined) return;
  const names = fields.map(({ name }) => name);
  throw missingColumn(`--type: there is no column "${unknown}".${didYouMean(unknown, names)}`);
}

/** Reads files and runs the engine on this machine. */
export class LocalBackend implements Backend {
  readonly engine = 'local';

  constructor(
    readonly cluster: Cluster,
    private readonly read: ReadOptions,
    private readonly context: Context,
    private readonly datasets = new Map<string, Dataset>(),
  ) {}

  /** The same open tables, under other settings. */
  on(cluster: Cluster): LocalBackend {
    return new LocalBackend(cluster, this.read, this.context, this.datasets);
  }

  async open(tables: readonly NamedPaths[]): Promise<Table[]> {
    for (const { name, paths } of tables) {
      // Standard input can be read only once.
      if (!this.datasets.has(name))
        this.datasets.set(name, await openDataset(paths, this.read, this.context));
    }
    checkTypedColumns(this.all, this.read);
    return tables.map(({ name }) => {
      const { source, fields } = this.dataset(name);
      return { name, source, fields };
    });
  }

  async recover(error: unknown): Promise<boolean> {
    if (!needsAllRows(error, this.all)) return false;
    const text = 'The first rows were not enough to settle the columns; reading them all.';
    this.context.onProgress?.({ kind: 'note', text });
    for (const [name, dataset] of this.datasets)
      this.datasets.set(name, await inspectAllRows(dataset));
    return true;
  }

  async candidateKeys({ name }: Table): Promise<Field[]> {
    const { candidateKeys } = await import('../profile/inspection/candidate-keys.js');
    return candidateKeys(this.dataset(name), this.context);
  }

  profile(shuffles: readonly Shuffle[], scan: ScanOptions): Promise<Profile[]> {
    return profileShuffles(shuffles, this.inputs(shuffles[0]!), this.cluster, scan, this.context);
  }

  async measure(plans: readonly Plan[], options: MeasureOptions): Promise<Measurement[]> {
    const { measurePlans } = await import('../engine/measure.js');
    return measurePlans(plans, this.inputs(plans[0]!.shuffle), this.cluster, options, this.context);
  }

  notes(): string[] {
    return [...new Set(this.all.flatMap(({ notes }) => notes))];
  }

  bytesFetched(): number {
    return sum(this.all.map(bytesFetched));
  }

  async close(): Promise<void> {
    await Promise.all(this.all.map(closeDataset));
  }

  dataset(name: string): Dataset {
    return this.datasets.get(name)!;
  }

  private get all(): Dataset[] {
    return [...this.datasets.values()];
  }

  private inputs(shuffle: Shuffle): Datasets {
    const [left, right] = listSides(shuffle).map(({ table }) => this.dataset(table.name));
    return { left: left!, right };
  }
}
