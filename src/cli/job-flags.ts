// A job as it can be typed again: for the next command, and for the memory of the last run.
import type { AnalyzeOptions, List, QueryOptions, TableOptions } from '../contract/options.js';
import { printablePath } from '../data/storage/location.js';
import { splitExpressions, toArray } from '../query/flags/lists.js';
import { columnList, shellQuote, toFlag } from '../quoting.js';
import { modelledConf } from '../spark/settings.js';

const INPUT_OPTIONS = [
  ...['inputFormat', 'type', 'encoding', 'delimiter'],
  ...['decimal', 'dateOrder', 'headerLine', 'nullValue'],
];
const JOB_OPTIONS = [
  ...['key', 'op', 'agg', 'orderBy', 'join', 'joinKey', 'how', 'where', 'select', 'weigh'],
  ...['partitions', 'cores', 'scale', 'joinScale', 'spark', 'conf', 'engine', 'master'],
  ...['moderateAbove', 'severeAbove'],
  ...INPUT_OPTIONS,
];

export function pick(options: object, names: readonly string[]): object {
  const entries = names.map((name) => [name, options[name as keyof object]]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

const isCall = (entry: string): boolean =>
  /\w\(/.test(entry) && splitExpressions(entry).length === 1;

/** A config's list holds a name an entry, commas and all. */
const listText = (list: List): string =>
  typeof list === 'string'
    ? list
    : list
        .map((name) => (name.startsWith('`') || isCall(name) ? name : columnList([name])))
        .join(',');

/** The options that describe the job, with the key that was found and without any secret. */
export function repeatableJob(options: AnalyzeOptions, key: readonly string[]): AnalyzeOptions {
  const safe = {
    ...options,
    key: options.key === undefined ? columnList(key) : listText(options.key),
    joinKey: options.joinKey && listText(options.joinKey),
    select: options.select && listText(options.select),
    join: options.join && toArray(options.join).map(printablePath),
    master: options.master && printablePath(options.master),
    conf: options.conf && modelledConf(options.conf),
  };
  return { data: toArray(options.data).map(printablePath), ...pick(safe, JOB_OPTIONS) };
}

const QUERY_OPTIONS = [
  ...[
    'tables',
    'table',
    'tableScale',
    'var',
    'memory',
    'partitions',
    'cores',
    'scale',
    'spark',
    'conf',
  ],
  ...['top', 'seed', 'moderateAbove', 'severeAbove', ...INPUT_OPTIONS],
];

/** The same for a query. */
export function repeatableQuery(options: QueryOptions): AnalyzeOptions & TableOptions {
  const paths = Object.entries(options.table ?? {}).map(([name, given]) => [
    name,
    toArray(given).map(printablePath),
  ]);
  const safe = {
    ...options,
    tables: options.tables && printablePath(options.tables),
    table: Object.fromEntries(paths),
    conf: options.conf && modelledConf(options.conf),
  };
  return { data: printablePath(options.query), ...pick(safe, QUERY_OPTIONS) };
}

export function commandLine(
  command: string,
  { data, ...flags }: AnalyzeOptions,
  ...extra: string[]
): string {
  const words = Object.entries(flags).flatMap(([name, value]: [string, unknown]) => {
    const flag = toFlag(name);
    if (typeof value === 'boolean') return value ? [flag] : [];
    const isPairs = typeof value === 'object' && !Array.isArray(value);
    const values = isPairs
      ? Object.entries(value!).flatMap(([key, given]) =>
          [given].flat().map((one) => `${key}=${one}`),
        )
      : [value].flat().map(String);
    return values.flatMap((text) => [flag, text]);
  });
  const paths = toArray(data).map((path) => (/^-./.test(path) ? `./${path}` : path));
  return ['skewdoc', command, ...paths, ...words, ...extra].map(shellQuote).join(' ');
}
