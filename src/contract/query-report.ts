// The JSON of `skewdoc analyze` on a query. Fields may be added, never changed.
import type { Analysis, ClusterSummary, DatasetSummary } from './analyze-report.js';
import type { KeyValue } from './terms.js';

/** A place in the user's SQL. Lines and columns count from 1, columns in characters. */
export interface Position {
  readonly line: number;
  readonly column: number;
  /** Just past the clause's end. */
  readonly endLine: number;
  readonly endColumn: number;
}

/** Where a hot key's value comes from. */
export interface Origin {
  readonly value: KeyValue;
  /** Set when the key is hot on the right side of a join. */
  readonly side?: 'other';
  /** Continues the key, and never quotes a value: "made by the left join on line 4". */
  readonly message: string;
  readonly at?: Position;
}

/** How one side's rows reach the operator. */
export interface InputSummary {
  /**
   * `in place` rows are already partitioned by an earlier shuffle. `streamed` rows stay in their
   * tasks, because the other side is `broadcast`.
   */
  readonly delivery: 'shuffled' | 'in place' | 'broadcast' | 'streamed';
  /** Set when Spark reads the files that this earlier shuffle wrote for the same rows. */
  readonly reuses?: number;
  /** The names of the tables that its rows come from. */
  readonly tables: readonly string[];
  /** Production has this many times its rows. */
  readonly scale: number;
}

export interface ShuffleAnalysis extends Analysis {
  /** From 1, in the order in which Spark can run them. */
  readonly id: number;
  readonly at: Position;
  /** What the SQL asks for there: "left join", "group by", "window", "distribute by". */
  readonly label: string;
  /** The left side's and, for a join, the right's. */
  readonly inputs: readonly InputSummary[];
  /** The ids of the nearest shuffles before it. */
  readonly after: readonly number[];
  readonly origins: readonly Origin[];
  /** Why the counts are those of one possible run, as with a key from `rand()`. */
  readonly estimated?: string;
  /** So few rows cross it, even in production, that its severity does not matter. */
  readonly negligible?: boolean;
  /** Set when `hurtsFromScale` is this table's `--table-scale`, and not `--scale`. */
  readonly hurtsFromTable?: string;
}

/** A shuffle whose rows could not be counted. */
export interface Unanalysed {
  /** The shuffle's own id, place and label; `at` is where the cause stands. */
  readonly id: number;
  readonly shuffleAt: Position;
  readonly label: string;
  readonly after: readonly number[];
  readonly at: Position;
  /** The cause, and the way forward. */
  readonly reason: string;
}

export interface QueryTable extends Omit<DatasetSummary, 'rows' | 'rowsBounds'> {
  readonly name: string;
  /** Production has this many times its rows. */
  readonly scale: number;
}

export interface QueryReport {
  readonly schemaVersion: 1;
  readonly command: 'analyze';
  readonly engine: 'local' | 'spark';
  /** `text` is left out under `--redact`, as its literals can be keys. */
  readonly query: { readonly file: string; readonly text?: string };
  readonly tables: readonly QueryTable[];
  /** Bytes read over the network, when any were. */
  readonly bytesFetched?: number;
  readonly cluster: ClusterSummary;
  /** Worst first. A join's two exchanges are one entry, and broadcast joins are listed too. */
  readonly shuffles: readonly ShuffleAnalysis[];
  readonly unanalysed: readonly Unanalysed[];
  readonly notes: readonly string[];
}
