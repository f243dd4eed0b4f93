// A job as it can be typed again: for the next command, and for the memory of the last run.
import type { AnalyzeOptions, List } from '../contract/options.js';
import { printablePath } from '../data/storage/location.js';
import { toArray } from '../query/flags/lists.js';
import { columnList, shellQuote, toFlag } from '../quoting.js';
import { modelledConf } from '../spark/settings.js';

const JOB_OPTIONS = [
  ...['key', 'op', 'agg', 'orderBy', 'join', 'joinKey', 'how', 'where', 'select', 'weigh'],
  ...['partitions', 'cores', 'scale', 'joinScale', 'spark', 'conf', 'engine', 'master'],
  ...['moderateAbove', 'severeAbove'],
  ...['inputFormat', 'type', 'encoding', 'delimiter'],
  ...['decimal', 'dateOrder', 'headerLine', 'nullValue'],
];

/** A config's list holds a name an entry, commas and all. */
const listText = (list: List): string =>
  typeof list === 'string'
    ? list
    : list.map((name) => (name.startsWith('`') ? name : columnList([name]))).join(',');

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
  const kept = JOB_OPTIONS.map((name) => [name, safe[name as keyof typeof safe]]).filter(
    ([, value]) => value !== undefined,
  );
  return { data: toArray(options.data).map(printablePath), ...Object.fromEntries(kept) };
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
      ? Object.entries(value!).map((pair) => pair.join('='))
      : [value].flat().map(String);
    return values.flatMap((text) => [flag, text]);
  });
  const paths = toArray(data).map((path) => (/^-./.test(path) ? `./${path}` : path));
  return ['skewdoc', command, ...paths, ...words, ...extra].map(shellQuote).join(' ');
}
