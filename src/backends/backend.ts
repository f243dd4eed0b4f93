import type { Measurement } from '../contract/fix-report.js';
import type { MeasureOptions } from '../engine/measure.js';
import type { Profile, ScanOptions } from '../profile/profile.js';
import type { Plan } from '../remedies/plan.js';
import type { Cluster } from '../spark/cluster.js';
import type { Shuffle, Table } from '../spark/shuffle.js';
import type { Field } from '../spark/types.js';

export interface NamedPaths {
  readonly name: string;
  readonly paths: readonly string[];
}

/** Where tables are read and plans are run: this machine, or real Spark. */
export interface Backend {
  readonly engine: 'local' | 'spark';
  /** The cluster that its answers are for. */
  readonly cluster: Cluster;
  /** Opens all the tables of a job. Shuffles and plans may then use any of them. */
  open(tables: readonly NamedPaths[]): Promise<Table[]>;
  /** True if it has learnt enough from this failure for the job to open its tables and start over. */
  recover(error: unknown): Promise<boolean>;
  /** The columns that could be keys. */
  candidateKeys(table: Table): Promise<readonly Field[]>;
  /** In one pass. The shuffles differ only in their key. */
  profile(shuffles: readonly Shuffle[], scan: ScanOptions): Promise<Profile[]>;
  /** One measurement for each plan of one shuffle; the first plan gives the reference result. */
  measure(plans: readonly Plan[], options: MeasureOptions): Promise<Measurement[]>;
  /** What was assumed in reading the open tables. */
  notes(): string[];
  bytesFetched(): number;
  close(): Promise<void>;
}

/** Opens the tables, does the work, twice if the backend recovers from it, and closes the backend. */
export async function withTables<T>(
  backend: Backend,
  tables: readonly NamedPaths[],
  work: (tables: readonly Table[]) => Promise<T>,
): Promise<T> {
  const attempt = async (): Promise<T> => work(await backend.open(tables));
  try {
    return await attempt();
  } catch (error) {
    if (!(await backend.recover(error))) throw error;
    return await attempt();
  } finally {
    await backend.close();
  }
}
