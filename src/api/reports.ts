// The JSON that the commands print and the library returns. Fields may be added, never changed.
import type { Bounds, Diagnosis } from '../diagnose/diagnosis.js';
import type { Measurement } from '../engine/measurement.js';
import type { Advice, Rejection, Remedy } from '../remedies/advice.js';
import type { StrategyId } from '../remedies/plan.js';
import type { Operation } from '../spark/shuffle.js';

export interface DatasetSummary {
  readonly paths: readonly string[];
  readonly format: string;
  readonly rows: number;
  readonly rowsBounds?: Bounds;
  readonly files: number;
  readonly bytes: number;
}

export interface ClusterSummary {
  readonly spark: string;
  readonly partitions: number;
  readonly cores: number;
  readonly scale: number;
  readonly joinScale: number;
}

export interface Analysis extends Diagnosis, Advice {
  /** What was assumed about the job. */
  readonly assumptions: readonly string[];
}

export interface AnalyzeReport {
  readonly schemaVersion: 1;
  readonly command: 'analyze';
  readonly engine: 'local' | 'spark';
  readonly dataset: DatasetSummary;
  /** The right side of a join. */
  readonly other?: DatasetSummary;
  readonly sample: { readonly fraction: number };
  /** Bytes read over the network, when any were. */
  readonly bytesFetched?: number;
  readonly cluster: ClusterSummary;
  /** Best candidate first. Empty when the data has no rows and no key was named. */
  readonly analyses: readonly Analysis[];
  readonly notes: readonly string[];
}

export interface Gain {
  /** Times faster; below 1 the remedy loses. */
  readonly projected: number;
  readonly slowestTask: number;
  readonly wall: number;
  /** By projected time; `same` within 5%, or when a run of either reaches the other's time. */
  readonly outcome: 'faster' | 'same' | 'slower';
}

export interface RemedyMeasurement extends Measurement {
  /** As `--strategy` takes it: `salt`, or `nulls,salt`. */
  readonly strategy: string;
  readonly remedy: Remedy;
  readonly gain: Gain;
  readonly gainOverSparkDefault?: Gain;
}

export interface FixReport {
  readonly schemaVersion: 1;
  readonly command: 'fix';
  readonly engine: 'local' | 'spark';
  readonly dataset: DatasetSummary;
  readonly other?: DatasetSummary;
  readonly cluster: ClusterSummary;
  readonly key: readonly string[];
  readonly operation: Operation;
  readonly threads: number;
  readonly runs: number;
  /** The plain shuffle: no broadcast, no AQE, no pushdown. */
  readonly before: Measurement;
  /** Present when Spark would broadcast, split or push down by itself at this scale. */
  readonly sparkDefault?: Measurement & { readonly strategies: readonly StrategyId[] };
  /** Empty when `auto` finds nothing to fix. */
  readonly after: readonly RemedyMeasurement[];
  /** The fastest entry of `after`, if it beats what Spark does by itself. */
  readonly winner: string | null;
  /** Under `--strategy all`: those that could not run. */
  readonly rejected: readonly Rejection[];
  /** PySpark for the winner, or else the first remedy: the module, and its few central lines. */
  readonly code?: { readonly strategy: string; readonly pyspark: string; readonly heart: string };
  /** Where `--out` wrote the result. */
  readonly out?: string;
  readonly notes: readonly string[];
}
