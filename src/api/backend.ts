import type { Measurement } from '../contract/fix-report.js';
import type { Profile } from '../profile/profile.js';
import type { ScanOptions } from '../profile/scan-options.js';
import type { Plan } from '../remedies/plan.js';
import type { Shuffle, SideName, Source } from '../spark/shuffle.js';
import type { Field } from '../spark/types.js';

export interface Table {
  readonly source: Source;
  readonly fields: readonly Field[];
  readonly notes: readonly string[];
}

export interface MeasureOptions {
  readonly runs: number;
  readonly memoryBytes: number | null;
  /** Where to write the last plan's result, provided that it equals the first's. */
  readonly out: string | null;
}

/** Where the data is read and plans are run: this machine, or real Spark. It serves one job. */
export interface Backend {
  open(side: SideName, paths: readonly string[]): Promise<Table>;
  /** The columns of the `data` side that could be keys. */
  candidateKeys(): Promise<readonly Field[]>;
  /** In one pass. The workloads differ only in their key. */
  profile(shuffles: readonly Shuffle[], scan: ScanOptions): Promise<Profile[]>;
  /** One measurement for each plan; the first plan gives the reference result. */
  measure(plans: readonly Plan[], options: MeasureOptions): Promise<Measurement[]>;
  bytesFetched(): number;
  close(): Promise<void>;
}
