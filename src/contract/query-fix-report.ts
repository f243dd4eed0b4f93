// The JSON of `skewdoc fix` on a query. Fields may be added, never changed.
import type { ClusterSummary, Remedy } from './analyze-report.js';
import type { Gain, Measurement } from './fix-report.js';
import type { Position, QueryTable, Unanalysed } from './query-report.js';
import type { Impact, Operation, Rejection, Severity } from './terms.js';

/** How uneven a shuffle is, by its counts. */
export interface ShuffleLoad {
  readonly severity: Severity;
  readonly impact: Impact;
  /** The rows that its fullest task takes in, on the data as it is, after what Spark does. */
  readonly fullestTaskRows: number;
  /** In a join: the most pairs of rows that one task compares. */
  readonly fullestTaskPairs?: number;
}

export interface Timing {
  /** What was timed and what was left out, as whole sentences. */
  readonly timed: string;
  readonly threads: number;
  readonly runs: number;
  readonly before: Omit<Measurement, 'checksum' | 'sameResult'>;
  readonly after: Omit<Measurement, 'checksum' | 'sameResult'>;
  readonly gain: Gain;
}

/** Its id and place are those of the query as the user wrote it. */
interface PlacedShuffle {
  /** Null for a shuffle that an earlier fix brought about. */
  readonly id: number | null;
  readonly at: Position;
  readonly label: string;
  readonly key: readonly string[];
  readonly operation: Operation;
  readonly before: ShuffleLoad;
}

export interface ShuffleFix extends PlacedShuffle {
  /** As `--strategy` takes it. */
  readonly strategy: string;
  readonly remedy: Remedy;
  readonly change: 'setting' | 'hint' | 'rewrite';
  /** The worst of the shuffles that now do its work. */
  readonly after: ShuffleLoad;
  /** What it cannot keep exactly, and what the user can do about that. */
  readonly caveats: readonly string[];
  /** The remedies that were tried first, and why each was passed over. */
  readonly rejected: readonly Rejection[];
  /** On the local engine. Absent where it could not be timed, and a note then says why. */
  readonly timing?: Timing;
}

/** A harmful shuffle that no remedy fixes. */
export interface Unfixed extends PlacedShuffle {
  /** The cause, and what the user can do instead. */
  readonly reason: string;
  readonly rejected: readonly Rejection[];
}

export interface QueryProof {
  readonly engine: 'duckdb' | 'spark';
  /** `unproven`: the results could not be computed, and a note says why. */
  readonly outcome: 'same' | 'different' | 'unproven';
  /** Of the results before and after; null when unproven. */
  readonly rowsBefore: number | null;
  readonly rowsAfter: number | null;
  /** What was compared less strictly, such as sums of floats, and how the results differ. */
  readonly notes: readonly string[];
}

export interface QueryFixReport {
  readonly schemaVersion: 1;
  readonly command: 'fix';
  readonly engine: 'local' | 'spark';
  /** `text` is left out under `--redact`, as are `fixed` and `diff`. */
  readonly query: { readonly file: string; readonly text?: string };
  readonly tables: readonly QueryTable[];
  readonly cluster: ClusterSummary;
  /** In the order in which they were made, worst first. */
  readonly fixes: readonly ShuffleFix[];
  readonly unfixed: readonly Unfixed[];
  readonly unanalysed: readonly Unanalysed[];
  /** `query.text` with every fix. Absent when the proof failed. */
  readonly fixed?: string;
  /** The same as a unified diff; empty when nothing changes. Only `--emit` keeps an encoding. */
  readonly diff?: string;
  /** Null when nothing changes. */
  readonly proof: QueryProof | null;
  /** Under `--engine spark`: both whole queries. */
  readonly timing?: Timing;
  readonly notes: readonly string[];
}
