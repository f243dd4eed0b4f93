// What the library takes. Each option is the flag of the same name.
import type { Limits } from './check-report.js';
import type { JoinType, Operation } from './terms.js';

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
  /** The line that holds the column names, from 1; 0 when there is none. */
  readonly headerLine?: number;
  /** Text that means null, besides an empty field. */
  readonly nullValue?: string;
}

export type Progress =
  /** `done` runs from 0 to 1. */
  | { readonly kind: 'scan'; readonly label: string; readonly rows: number; readonly done: number }
  /** Run 0 is the warm-up. */
  | { readonly kind: 'run'; readonly label: string; readonly run: number; readonly runs: number }
  | { readonly kind: 'stage'; readonly label: string; readonly tasks: number }
  | { readonly kind: 'task-start'; readonly task: number; readonly rows: number }
  | { readonly kind: 'task-end'; readonly task: number; readonly ms: number }
  | { readonly kind: 'note'; readonly text: string };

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

/** Where a query's tables are, and what stands for its variables. */
export interface TableOptions {
  /** A folder, each of whose entries is a table named without its extension. */
  readonly tables?: string;
  /** Files, folders, globs or URLs by table name. These win over `tables`. */
  readonly table?: Readonly<Record<string, string | readonly string[]>>;
  /** Production has this many times a table's rows. `scale` says that of the largest table. */
  readonly tableScale?: Readonly<Record<string, number>>;
  /** The text that replaces each `${name}`. */
  readonly var?: Readonly<Record<string, string>>;
  /** What the query may hold before it spills to disk: bytes, or a size such as `'1GiB'`. */
  readonly memory?: number | string;
}

export interface QueryOptions
  extends
    TableOptions,
    Omit<ClusterOptions, 'joinScale'>,
    InputOptions,
    Pick<RunOptions, 'threads' | 'signal' | 'onProgress'>,
    Pick<AnalyzeOptions, 'top' | 'seed' | 'moderateAbove' | 'severeAbove' | 'redact'> {
  /** The path of a file of Spark SQL. */
  readonly query: string;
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

export interface QueryFixOptions
  extends QueryOptions, Pick<FixOptions, 'strategy' | 'salts' | 'runs' | 'engine' | 'master'> {
  /** The id that `analyzeQuery` gives the one shuffle to fix. By default every harmful one is. */
  readonly shuffle?: number;
}

/** Without `data` or `query`, the checks come from the config file, and any option given here wins over it. */
export interface CheckOptions extends Partial<AnalyzeOptions>, TableOptions, Limits {
  /** Files of Spark SQL, each a check of its own. */
  readonly query?: string | readonly string[];
  /** By default the nearest `skewdoc.config.json`, from the working directory up. */
  readonly config?: string;
  /** The names of the config's checks to run. */
  readonly only?: List;
  readonly baseline?: string;
  readonly updateBaseline?: boolean;
  /** How much a figure may grow beyond the baseline's: 0.2, the default, is a fifth. */
  readonly tolerance?: number;
}

export interface LogOptions extends Pick<RunOptions, 'signal' | 'onProgress'> {
  /** A file, a rolling log's folder, the History Server's zip, or `-` for standard input. */
  readonly path: string;
  /** Fails the gate when a data-skewed stage's slowest task is over this many times its median. */
  readonly maxRatio?: number;
}
