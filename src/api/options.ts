// What the library takes. Each option is the flag of the same name.
import type { Progress } from '../pool/context.js';
import type { JoinType, Operation } from '../spark/shuffle.js';

/** One entry each, or as the flag takes them: `'a,b'`. */
export type List = string | readonly string[];

export interface ShuffleOptions {
  /** Without it, every column that could be a key is profiled. */
  readonly key?: List;
  readonly op?: Operation;
  /** `count`, `sum:amount`. */
  readonly agg?: List;
  /** `time`, `time:desc`. */
  readonly orderBy?: List;
  /** The files of the right side. */
  readonly join?: string | readonly string[];
  readonly joinKey?: List;
  readonly how?: JoinType;
  readonly where?: string | readonly string[];
  readonly select?: List;
}

export interface ClusterOptions {
  readonly partitions?: number;
  readonly cores?: number;
  readonly scale?: number;
  readonly joinScale?: number;
  /** A version such as `'3.5'`. */
  readonly spark?: string;
  readonly conf?: Readonly<Record<string, string>>;
}

export interface InputOptions {
  readonly inputFormat?: string;
  /** Spark types by column: `{ zip: 'string' }`. */
  readonly type?: Readonly<Record<string, string>>;
  readonly encoding?: string;
  readonly delimiter?: string;
  readonly decimal?: '.' | ',';
  readonly dateOrder?: 'dmy' | 'mdy';
  readonly headerLine?: number;
  readonly nullValue?: string;
}

export interface RunOptions {
  readonly threads?: number;
  readonly engine?: 'local' | 'spark';
  readonly master?: string;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: Progress) => void;
}

export interface JobOptions extends ShuffleOptions, ClusterOptions, InputOptions, RunOptions {
  /** Files, folders, globs or URLs. */
  readonly data: string | readonly string[];
  /** Replace key values with stable labels. */
  readonly redact?: boolean;
}

export interface AnalyzeOptions extends JobOptions {
  readonly sample?: number;
  readonly full?: boolean;
  readonly top?: number;
  readonly seed?: number;
  readonly weigh?: boolean;
  /** The ratios above which skew is moderate (3) and severe (10). */
  readonly moderateAbove?: number;
  readonly severeAbove?: number;
}

export interface FixOptions extends AnalyzeOptions {
  /** `auto`, `all`, a strategy, or several to combine. */
  readonly strategy?: List;
  readonly salts?: number;
  readonly runs?: number;
  /** A new or empty folder for the result. */
  readonly out?: string;
  /** Bytes, or a size such as `'1GiB'`. */
  readonly memory?: number | string;
}

export function toArray(value: string | readonly string[] | undefined): readonly string[] {
  return typeof value === 'string' ? [value] : (value ?? []);
}

/** The paths of both sides. */
export function inputPaths({ data, join }: Partial<JobOptions>): string[] {
  return [...toArray(data), ...toArray(join)];
}

export function withoutUndefined<T extends object>(options: T): T {
  return Object.fromEntries(
    Object.entries(options).filter(([, value]) => value !== undefined),
  ) as T;
}

/** Options typed over remembered ones: `over` wins, and also puts aside what it would contradict. */
export function overlay<T extends Partial<AnalyzeOptions>>(
  under: Partial<AnalyzeOptions>,
  over: T,
): T {
  return {
    ...under,
    ...((over.full || over.sample !== undefined) && { full: undefined, sample: undefined }),
    ...(over.engine === 'local' && { master: undefined }),
    ...withoutUndefined(over),
    conf: { ...under.conf, ...over.conf },
    ...(under.type && { type: { ...under.type, ...over.type } }),
  };
}
