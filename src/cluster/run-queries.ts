// Two texts of a whole query on Spark: computing, comparing and timing them.
import type { Measurement } from '../contract/fix-report.js';
import { summariseRuns } from '../engine/summarise.js';
import { turnsOf } from '../engine/turns.js';
import type { Context } from '../pool/context.js';
import type { Driver } from './driver.js';
import { toRun, type SparkRun } from './to-run.js';

/** A query that only reads. */
export interface QueryRequest {
  readonly label: string;
  readonly settings: Readonly<Record<string, string>>;
  /** By the name of a temporary view, the table that it shows. */
  readonly tables: Readonly<Record<string, string>>;
  /** Statements that make temporary views and functions. */
  readonly setup: readonly string[];
  readonly select: string;
  /** The places of the columns that count; null for all. */
  readonly kept: readonly number[] | null;
}

export interface Computed {
  readonly columns: readonly { readonly name: string; readonly type: string }[];
  readonly rows: number;
  /** Those that Spark takes only at start. */
  readonly refusedSettings: readonly string[];
}

/** How a column is compared: as it is, as an array in any order, as a sum of floats, or not at all. */
export type ColumnMode = 'exact' | 'unordered' | 'rounded' | 'skipped';

export class QueryPair {
  constructor(
    private readonly driver: Driver,
    private readonly requests: readonly [before: QueryRequest, after: QueryRequest],
    private readonly context: Context,
  ) {}

  /** An error of the first query's, or of the cluster's, is thrown. */
  async compute(): Promise<[Computed, Computed | { readonly errorClass: string }]> {
    const compute = <Result>(at: 0 | 1): Promise<Result> => {
      const query = { ...this.requests[at], mayFail: at === 1 };
      this.context.onProgress?.({ kind: 'note', text: `Computing the ${query.label} on Spark.` });
      return this.driver.ask<Result>('compute_query', { query });
    };
    return [await compute(0), await compute(1)];
  }

  haveSameRows(modes: readonly ColumnMode[]): Promise<boolean> {
    this.context.onProgress?.({ kind: 'note', text: 'Comparing the results on Spark.' });
    return this.driver.ask<boolean>('same_rows', { modes });
  }

  /** The results cannot be compared afterwards. */
  async time(
    runs: number,
    cores: number,
  ): Promise<Omit<Measurement, 'resultRows' | 'checksum' | 'sameResult' | 'notes'>[]> {
    await this.driver.ask('release_results');
    const labels = this.requests.map(({ label }) => label);
    const records = labels.map((): SparkRun[] => []);
    for (const { run, index, label } of turnsOf(labels, runs)) {
      this.context.onProgress?.({ kind: 'run', label, run, runs });
      const record = await this.driver.ask<SparkRun>('run_query', { index });
      if (run > 0) records[index]!.push(record);
    }
    return records.map((own) =>
      summariseRuns(
        own.map((record) => toRun(record)),
        cores,
      ),
    );
  }
}
