// Which runs are of a query, and which options go with one. This loads on every run.
import type {
  AnalyzeOptions,
  FixOptions,
  QueryFixOptions,
  QueryOptions,
  TableOptions,
} from '../../contract/options.js';
import { InputError } from '../../errors.js';
import { toArray } from '../../query/flags/lists.js';
import { toFlag } from '../../quoting.js';

type GivenOptions = Partial<AnalyzeOptions> & TableOptions;

const SHUFFLE_OPTIONS = [
  ...['key', 'op', 'agg', 'orderBy', 'join', 'joinKey', 'how', 'where', 'select'],
] as const;
const TABLE_OPTIONS = ['tables', 'table', 'tableScale', 'var'] as const;

export function isQueryFile(path: string): boolean {
  return /\.sql$/i.test(path);
}

/** The query that `data` names; null if it names tables. */
export function queryIn(data: AnalyzeOptions['data'] | undefined): string | null {
  const paths = toArray(data);
  const query = paths.find(isQueryFile);
  if (query === undefined || paths.length === 1) return query ?? null;
  throw new InputError(
    `${query} is a query, so it stands alone. Give its tables with --tables DIR or --table NAME=PATH, and each further query a run of its own.`,
  );
}

function isGiven(value: unknown): boolean {
  if (typeof value === 'object' && value !== null) return Object.keys(value).length > 0;
  return value !== undefined && value !== false;
}

function firstGiven(options: object, names: readonly string[]): string | undefined {
  const name = names.find((one) => isGiven((options as Record<string, unknown>)[one]));
  return name && toFlag(name);
}

/** Refuses the options that describe one shuffle, or that no query can use. */
export function toQueryOptions(query: string, options: GivenOptions): QueryOptions {
  const flag = firstGiven(options, SHUFFLE_OPTIONS);
  const refusals: [boolean, string][] = [
    [flag !== undefined, `which says its own keys, joins and filters. Leave out ${flag}`],
    [
      options.joinScale !== undefined,
      'so size its tables with --table-scale NAME=N, not --join-scale',
    ],
    [
      options.engine === 'spark' || options.master !== undefined,
      'which is analysed on this machine only. Leave out --engine spark and --master',
    ],
    [options.sample !== undefined, 'which is counted on every row. Leave out --sample'],
    [options.weigh === true, 'whose keys are not weighed. Leave out --weigh'],
  ];
  const refusal = refusals.find(([holds]) => holds);
  if (refusal) throw new InputError(`${query} is a query, ${refusal[1]}.`);
  return { ...options, query };
}

/** As `toQueryOptions`. A fix is found on this machine, but Spark can prove and time it. */
export function toQueryFixOptions(query: string, options: Partial<FixOptions>): QueryFixOptions {
  const { engine, master, ...local } = options;
  if (options.out !== undefined)
    throw new InputError(
      `${query} is a query, whose result is not written. Leave out --out; --emit sql --output FILE saves the fixed query.`,
    );
  return { ...toQueryOptions(query, local), engine, master };
}

export function refuseTableOptions(options: TableOptions & { readonly shuffle?: number }): void {
  const flag = firstGiven(options, [...TABLE_OPTIONS, 'shuffle']);
  if (flag) throw new InputError(`${flag} goes with a query: name a file that ends in .sql.`);
}

/** For the commands that take only one shuffle. */
export function refuseQuery(command: string, options: GivenOptions): void {
  const query = toArray(options.data).find(isQueryFile);
  const flag = firstGiven(options, TABLE_OPTIONS);
  if (query === undefined && flag)
    throw new InputError(`${flag} goes with a query, which skewdoc ${command} does not take.`);
  if (query === undefined) return;
  throw new InputError(
    `${query} is a query, which skewdoc ${command} does not take. skewdoc analyze gives its plan; for ${command}, name the data and describe one shuffle with --key.`,
  );
}

/** The query's file and the paths of its tables, as far as the options name them. */
export function queryPaths({ query, table = {} }: QueryOptions): string[] {
  return [query, ...Object.values(table).flatMap(toArray)];
}
