// The JSON of `skewdoc analyze`. Fields may be added, never changed.
import type {
  Impact,
  JoinType,
  KeyValue,
  Operation,
  PredictedFiles,
  Rejection,
  RuleId,
  Setting,
  Severity,
  Spread,
  StrategyId,
} from './terms.js';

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

/** Sits beside an estimate; a figure without one is exact. For a sample it is the 95% interval. */
export interface Bounds {
  readonly low: number;
  readonly high: number;
}

export interface Finding {
  readonly rule: RuleId;
  /** What was seen. It never quotes a key's value, so that redacting `keys` is enough. */
  readonly message: string;
  readonly advice: string;
  /** The keys it is about, for a renderer to show before the message. */
  readonly keys: readonly KeyValue[];
}

export interface TopKey {
  readonly value: KeyValue;
  readonly rows: number;
  readonly rowsBounds?: Bounds;
  /** Of the side's rows, from 0 to 1. */
  readonly share: number;
  readonly shareBounds?: Bounds;
  readonly partition: number;
  /** Large enough to overload a partition by itself. */
  readonly hot: boolean;
  /** A null key that Spark filters out before this join's shuffle. */
  readonly dropped?: boolean;
  /** A null key that Spark deals out over all partitions, under `spreadNullJoinKeys`. */
  readonly spread?: boolean;
  /** Mean row bytes, when weighed. */
  readonly rowBytes?: number;
}

export interface KeySummary {
  /** Rows that pass `--where`. */
  readonly rows: number;
  readonly rowsBounds?: Bounds;
  readonly distinct: number;
  readonly distinctBounds?: Bounds;
  readonly ratio: number;
  readonly ratioBounds?: Bounds;
  readonly level: Severity;
  readonly nullRows: number;
  readonly nullRowsBounds?: Bounds;
  readonly top: readonly TopKey[];
}

export interface PartitionSummary extends Spread {
  readonly count: number;
  /** Input rows of each partition. */
  readonly rows: readonly number[];
  readonly nonEmpty: number;
  /** The index of the largest. */
  readonly largest: number;
  /** Null when the divisor is 0. */
  readonly maxOverMedian: number | null;
  readonly maxOverMin: number | null;
}

export interface JoinSummary {
  readonly how: JoinType;
  readonly otherKey: readonly string[];
  readonly outputRows: number;
  readonly outputRowsBounds?: Bounds;
  /** For a join with a further condition: the pairs of rows that the condition is tried on. */
  readonly comparedPairs?: number;
  readonly partitionOutputRows: readonly number[];
  readonly other: { readonly keys: KeySummary; readonly partitions: PartitionSummary };
  /** The keys with the most output. */
  readonly top: readonly {
    readonly value: KeyValue;
    readonly partition: number;
    readonly dataRows: number;
    readonly otherRows: number;
    readonly outputRows: number;
    readonly outputRowsBounds?: Bounds;
  }[];
}

/** Will adaptive execution split the skewed partition by itself, at the plan's scale? */
export interface AqeAnswer {
  readonly answer: 'yes' | 'no' | 'borderline';
  /**
   * Whether Spark's plan will show a split on the data as described, whatever the plan's scale. It
   * can, with no gain, when one map task wrote the key.
   */
  readonly splits: 'yes' | 'no' | 'borderline';
  readonly reason: string;
  /** Settings that would make it split. */
  readonly settings: Readonly<Record<string, string>>;
}

/** Estimates for production, so at `--scale`. Shuffle bytes are compressed, and within 2 times. */
export interface Sizing {
  readonly shuffleBytes: number;
  readonly largestPartitionBytes: number;
  readonly inputSplits: number;
  readonly advisedPartitions: number;
  /** For a write: the files it makes, and the size of the largest. */
  readonly outputFiles?: number;
  readonly largestOutputFileBytes?: number;
}

/** Projected by the cost model at `--scale`, after what Spark does by itself. */
export interface SlowestTaskSummary {
  readonly stage: 'scan' | 'shuffle';
  readonly projectedMs: number;
  /** What it sorts or groups, uncompressed, and the memory that it has for that. */
  readonly bytes: number;
  readonly memoryBytes: number;
  /** Its work over the stage's work ÷ `--cores`. */
  readonly evenShares: number;
}

export interface DiagnosisSummary {
  readonly key: readonly string[];
  /** The Spark types that are hashed. */
  readonly keyTypes: readonly string[];
  readonly operation: Operation;
  readonly severity: Severity;
  /** What the skew does to this job. This and `slowestTask` are absent only from older reports. */
  readonly impact?: Impact;
  readonly slowestTask?: SlowestTaskSummary;
  /** The severity is that of an uneven scan, and the shuffle after it is even. */
  readonly scanOnly?: boolean;
  /** A sample's interval holds a threshold, so the severity could be another. */
  readonly uncertain: boolean;
  readonly skewRatio: number;
  readonly skewRatioBounds?: Bounds;
  /** The ratio's own level, before the verdict's two exceptions. */
  readonly skewLevel: Severity;
  /** The load that gives the skew ratio, and its largest partition. */
  readonly decidedBy: {
    readonly load:
      'rows' | 'other rows' | 'output rows' | 'partial results' | 'bytes' | 'other bytes';
    readonly partition: number;
    readonly amount: number;
    readonly share: number;
  };
  /** A handful of values, as in a status column: reported, but ranked last and not gated unasked. */
  readonly flagLike: boolean;
  readonly keys: KeySummary;
  readonly partitions: PartitionSummary;
  /** For `aggregate`: the partial results that reach each partition. */
  readonly partialRows?: readonly number[];
  readonly join?: JoinSummary;
  readonly aqe: AqeAnswer;
  readonly sizing: Sizing;
  readonly findings: readonly Finding[];
}

export interface Remedy {
  /** The leading strategy. */
  readonly strategy: StrategyId;
  /** All that it combines, the leading one first; what `--strategy a,b` takes. */
  readonly strategies: readonly StrategyId[];
  /** What it does here, with its numbers. It never quotes a key's value. */
  readonly reason: string;
  readonly partitions: number;
  /** The keys it treats apart, and over how many tasks each is spread. */
  readonly keys: readonly { readonly value: KeyValue; readonly salts: number }[];
  readonly settings: readonly Setting[];
  /** From the cost model: how many times faster than Spark's defaults, at the plan's scale. */
  readonly predictedSpeedup: number;
  /** The same for the data as the user described it. Absent only from older reports. */
  readonly predictedSpeedupNow?: number;
  /** It spreads the rows after the read, and the predictions leave out the work that this is for. */
  readonly spreadsScan?: boolean;
  /** For `format`: the files that the write is predicted to make, at the plan's scale. */
  readonly predictedFiles?: PredictedFiles;
  /** The skew ratio that it leaves. */
  readonly predictedSkewRatio: number;
}

export interface Analysis extends DiagnosisSummary {
  /** Best first; empty when there is nothing to do. */
  readonly plan: readonly Remedy[];
  readonly rejected: readonly Rejection[];
  /** What Spark does by itself at the plan's scale. */
  readonly sparkDefault: readonly ('broadcast' | 'aqe' | 'prune')[];
  /**
   * For small data: the `--scale` from which this shape would hurt if Spark did nothing. That is then
   * the plan's scale: `plan`, `rejected`, `sparkDefault` and `aqe` are those that it gives.
   */
  readonly hurtsFromScale: number | null;
  /** The same for `--join-scale`, when the skew is on the right side. */
  readonly hurtsFromJoinScale?: number;
  /** When the kind of work was not given: what this key means for each. `plan` is then for `group`. */
  readonly byOperation?: readonly { readonly operation: Operation; readonly outlook: string }[];
  /** Short sentences that go with the plan: "Spark already handles this", and the like. */
  readonly remarks: readonly string[];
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
  /** Why the report may not be of the job that was meant. Each is in `notes` too. */
  readonly warnings?: readonly string[];
  readonly notes: readonly string[];
}
