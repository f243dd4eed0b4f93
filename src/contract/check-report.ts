// The JSON of `skewdoc check`. Fields may be added, never changed.
import type { AnalyzeReport } from './analyze-report.js';
import type { Position, QueryReport } from './query-report.js';
import type { FAIL_ON, KeyValue } from './terms.js';

export interface Limits {
  /** The skew ratio. */
  readonly maxRatio?: number;
  readonly maxKeyRatio?: number;
  /** Shares of the rows, from 0 to 1. */
  readonly maxShare?: number;
  readonly maxNullShare?: number;
  readonly failOn?: (typeof FAIL_ON)[number];
}

export interface Violation {
  /** The name of the entry of `checks`. */
  readonly check: string;
  /** In a query: the shuffle's id, and its place. */
  readonly shuffle?: number;
  readonly at?: Position;
  /** The key's columns. */
  readonly key: readonly string[];
  /** The flag that set the limit; `baseline` when skew has grown and no limit is set for it. */
  readonly limit:
    'max-ratio' | 'max-key-ratio' | 'max-share' | 'max-null-share' | 'fail-on' | 'baseline';
  readonly measure: 'skew-ratio' | 'key-ratio' | 'share' | 'null-share' | 'severity';
  /** Set when the figure is of the right side of a join. */
  readonly side?: 'other';
  /** For `severity` these are skew ratios. */
  readonly actual: number;
  readonly allowed: number;
  /** What the baseline recorded, if it has this figure. */
  readonly baseline?: number;
  /** The key to blame, if there is one. A renderer shows it before the message. */
  readonly value: KeyValue | null;
  /**
   * Never quotes a key's value. With a `value` it continues the sentence that the key starts:
   * "customer_id = 42" + " " + "went from 3% to 31% of the rows." Without one it stands alone.
   */
  readonly message: string;
}

export interface CheckOutcome {
  /** From the config; otherwise the path of the data or the query. */
  readonly name: string;
  readonly status: 'passed' | 'failed' | 'error';
  /** Why it could not be checked or, for a query, not checked whole. */
  readonly error?: string;
  readonly limits: Limits;
  /** Set for a query with no limit given: severe skew that Spark handles then passes. */
  readonly sparesHandled?: boolean;
  /** The keys that were held to the limits. The report's other keys are flag-like. */
  readonly gatedKeys: readonly (readonly string[])[];
  readonly violations: readonly Violation[];
  /** Limits that are broken, but by no more than the baseline allows. */
  readonly accepted: readonly Violation[];
  readonly notes: readonly string[];
  /** Absent on an error, and for a query. */
  readonly report?: AnalyzeReport;
  /** For a query that could be planned, even if some of its shuffles could not be analysed. */
  readonly queryReport?: QueryReport;
}

/** When there is one dataset or query and it was read, its analyze report's fields are here too. */
export interface CheckReport
  extends
    Partial<Omit<AnalyzeReport, 'schemaVersion' | 'command'>>,
    Partial<Pick<QueryReport, 'query' | 'tables' | 'shuffles' | 'unanalysed'>> {
  readonly schemaVersion: 1;
  readonly command: 'check';
  /** False when any check failed or had an error. */
  readonly passed: boolean;
  /** Those of all the checks. */
  readonly violations: readonly Violation[];
  readonly checks: readonly CheckOutcome[];
  /** The config file that was read. */
  readonly config?: string;
  readonly baseline?: {
    readonly path: string;
    readonly tolerance: number;
    /** Whether this run wrote it. */
    readonly updated: boolean;
  };
}
