// From the options and the config file to the checks to run.
import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, sep } from 'node:path';
import type { CheckOutcome } from '../../contract/check-report.js';
import type { Config } from '../../contract/config-schema.js';
import type { AnalyzeOptions, CheckOptions, List, QueryOptions } from '../../contract/options.js';
import { printablePath } from '../../data/storage/location.js';
import { didYouMean, InputError } from '../../errors.js';
import { splitEntries, toArray } from '../../query/flags/lists.js';
import { inputPaths } from '../options/merge.js';
import {
  isQueryFile,
  queryPaths,
  refuseTableOptions,
  toQueryOptions,
} from '../query/query-options.js';
import { readJson } from './json-file.js';
import { isForeign, keptFor, layered, type CheckKind } from './kinds.js';

interface Named<Kind extends CheckKind, Options> {
  readonly kind: Kind;
  readonly name: string;
  /** Its name in the baseline. The path of data will not do, as tomorrow's data has another. */
  readonly id: string;
  readonly options: Options & CheckOptions;
}

export type NamedDataset = Named<'data', AnalyzeOptions>;
export type NamedQuery = Named<'query', QueryOptions>;
export type NamedCheck = NamedDataset | NamedQuery;

export interface CheckPlan extends Pick<
  CheckOptions,
  'config' | 'baseline' | 'tolerance' | 'redact'
> {
  readonly checks: readonly NamedCheck[];
  /** They are all the checks of a config, so the baseline need hold no others. */
  readonly isWhole: boolean;
  /** There is one, which was named outright, so its faults are the command's own. */
  readonly isAlone: boolean;
}

const DEFAULT_BASELINE = 'skewdoc.baseline.json';
const CONFIG_NAME = 'skewdoc.config.json';

function nearestConfig(): string {
  for (let folder = process.cwd(); ; folder = dirname(folder)) {
    const path = join(folder, CONFIG_NAME);
    if (existsSync(path)) return relative('.', path);
    if (folder === dirname(folder)) {
      throw new InputError(
        `Nothing to check: name the data or a query, or add a ${CONFIG_NAME} to this folder or one above.`,
      );
    }
  }
}

async function readConfig(path: string): Promise<Config> {
  const json = readJson(path);
  if (json === undefined) throw new InputError(`${path}: the config file is missing or empty.`);
  const config = (await import('./parse-config.js')).parseConfig(path, json);
  const names = config.checks.map(({ name }) => name);
  const repeated = names.find((name, at) => names.indexOf(name) < at);
  if (repeated) throw new InputError(`${path}: two checks are named "${repeated}". Rename one.`);
  return config;
}

function chosenChecks(
  { checks }: Config,
  path: string,
  only: CheckOptions['only'],
): Config['checks'] {
  if (only === undefined) return checks;
  const names = checks.map(({ name }) => name);
  const wanted = typeof only === 'string' && names.includes(only) ? [only] : splitEntries(only);
  const unknown = wanted.length === 0 ? '' : wanted.find((name) => !names.includes(name));
  if (unknown === undefined) return checks.filter(({ name }) => wanted.includes(name));
  throw new InputError(`${path} has no check named "${unknown}".${didYouMean(unknown, names)}`);
}

/** A path in the config is relative to it. */
function besideConfig(path: string, file: string): string {
  return isAbsolute(file) || /^(-$|table:|[a-z][a-z\d+.-]+:\/)/i.test(file)
    ? file
    : join(dirname(path), file);
}

function withPlacedPaths<T extends CheckOptions>(path: string, job: T): T {
  const beside = (files: List): string[] => toArray(files).map((file) => besideConfig(path, file));
  const tables = Object.entries(job.table ?? {}).map(([name, files]) => [name, beside(files)]);
  return {
    ...job,
    ...(job.join && { join: beside(job.join) }),
    ...(job.tables && { tables: besideConfig(path, job.tables) }),
    ...(job.table && { table: Object.fromEntries(tables) }),
  };
}

function configCheck(
  { name, data, query, ...job }: Config['checks'][number],
  path: string,
  defaults: CheckOptions,
  flags: CheckOptions,
): NamedCheck {
  const kind = query === undefined ? 'data' : 'query';
  const misplaced = Object.keys(job).find((field) => isForeign(kind, field));
  if (misplaced) {
    const [other, own] = kind === 'data' ? ['a query', 'data'] : ['data', 'a query'];
    throw new InputError(
      `${path}: "${misplaced}" in the check "${name}" goes with ${other}, not ${own}. Leave it out.`,
    );
  }
  const options = keptFor(kind, layered(defaults, withPlacedPaths(path, job), flags));
  if (query !== undefined)
    return {
      kind: 'query',
      name,
      id: name,
      options: { ...options, query: besideConfig(path, query) },
    };
  const files = toArray(data).map((file) => besideConfig(path, file));
  return { kind: 'data', name, id: name, options: { ...options, data: files } };
}

/** All the data is one check, and each query is one. */
function unnamedChecks(
  { data: given, query, ...flags }: CheckOptions,
  defaults: CheckOptions,
  baseline = DEFAULT_BASELINE,
): NamedCheck[] {
  if (flags.only !== undefined)
    throw new InputError('--only picks checks of the config, so it takes no data.');
  const data = toArray(given).filter((path) => !isQueryFile(path));
  const queries = [...new Set([...toArray(query), ...toArray(given).filter(isQueryFile)])];
  if (data.length > 0 && queries.length > 0) {
    throw new InputError(
      `${printablePath(data[0]!)} is not a query, and ${queries[0]} is. Give a query its data with --tables or --table.`,
    );
  }
  const kind = data.length > 0 ? 'data' : 'query';
  if (kind === 'data') refuseTableOptions(flags);
  else toQueryOptions(queries[0]!, flags);
  const options = keptFor(kind, layered(defaults, flags));
  if (kind === 'data')
    return [
      {
        kind,
        name: data.map(printablePath).join(' '),
        id: 'default',
        options: { ...options, data },
      },
    ];
  // Queries that share a baseline must not share entries, and the working directory must not matter.
  return queries.map((file) => ({
    kind,
    name: printablePath(file),
    id: relative(dirname(baseline), printablePath(file)).replaceAll(sep, '/'),
    options: { ...options, query: file },
  }));
}

/** What is named outright is checked alone, with a config's defaults only if that is named too. */
export async function planChecks(options: CheckOptions): Promise<CheckPlan> {
  const { data, query, ...flags } = options;
  const isNamed = toArray(data).length + toArray(query).length > 0;
  const path = flags.config ?? (isNamed ? undefined : nearestConfig());
  const config = path === undefined ? undefined : await readConfig(path);
  const usual = config?.baseline ?? (flags.updateBaseline ? DEFAULT_BASELINE : undefined);
  const baseline = flags.baseline ?? (usual && path ? besideConfig(path, usual) : usual);
  const defaults = path === undefined ? {} : withPlacedPaths(path, config!.defaults ?? {});
  const checks = isNamed
    ? unnamedChecks(options, defaults, baseline)
    : chosenChecks(config!, path!, flags.only).map((one) =>
        configCheck(one, path!, defaults, flags),
      );
  return {
    checks,
    isWhole: !isNamed && flags.only === undefined,
    isAlone: isNamed && checks.length === 1,
    config: path,
    baseline,
    tolerance: flags.tolerance ?? config?.tolerance,
    redact: flags.redact ?? config?.redact,
  };
}

/** The files and folders that the checks name. */
export function checkedPaths({ checks }: CheckPlan): string[] {
  return checks.flatMap(({ kind, options }) =>
    kind === 'data' ? inputPaths(options) : queryPaths(options),
  );
}

/** The tables that the queries turned out to read, which --tables alone does not tell. */
export function readTablePaths(checks: readonly CheckOutcome[]): string[] {
  return checks
    .flatMap(({ queryReport }) => queryReport?.tables ?? [])
    .flatMap(({ paths }) => paths);
}
