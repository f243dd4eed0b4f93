// From the options and the config file to the checks to run.
import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join, relative } from 'node:path';
import type { Config } from '../../contract/config-schema.js';
import type { AnalyzeOptions, CheckOptions } from '../../contract/options.js';
import { printablePath } from '../../data/storage/location.js';
import { didYouMean, InputError } from '../../errors.js';
import { splitEntries, toArray } from '../../query/flags/lists.js';
import { overlay } from '../options/merge.js';
import { readJson } from './json-file.js';

export interface NamedCheck {
  readonly name: string;
  /** Its name in the baseline. A path will not do, as tomorrow's data has another. */
  readonly id: string;
  readonly options: AnalyzeOptions & CheckOptions;
}

export interface CheckPlan extends Pick<
  CheckOptions,
  'config' | 'baseline' | 'tolerance' | 'redact'
> {
  readonly checks: readonly NamedCheck[];
  /** They are all the checks of a config, so the baseline need hold no others. */
  readonly isWhole: boolean;
}

const DEFAULT_BASELINE = 'skewdoc.baseline.json';
const CONFIG_NAME = 'skewdoc.config.json';

function nearestConfig(): string {
  for (let folder = process.cwd(); ; folder = dirname(folder)) {
    const path = join(folder, CONFIG_NAME);
    if (existsSync(path)) return relative('.', path);
    if (folder === dirname(folder)) {
      throw new InputError(
        `Nothing to check: name the data, or add a ${CONFIG_NAME} to this folder or one above.`,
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

function unnamedCheck(options: CheckOptions, data: readonly string[]): NamedCheck {
  if (options.only !== undefined)
    throw new InputError('--only picks checks of the config, so it takes no data.');
  return { name: data.map(printablePath).join(' '), id: 'default', options: { ...options, data } };
}

/** Data that is named outright is checked alone, with a config's defaults only if that is named too. */
export async function planChecks(options: CheckOptions): Promise<CheckPlan> {
  const { data: given, ...flags } = options;
  const data = toArray(given);
  const { updateBaseline, tolerance, redact } = flags;
  if (data.length > 0 && flags.config === undefined) {
    const baseline = flags.baseline ?? (updateBaseline ? DEFAULT_BASELINE : undefined);
    return { checks: [unnamedCheck(flags, data)], isWhole: false, baseline, tolerance, redact };
  }

  const path = flags.config ?? nearestConfig();
  const config = await readConfig(path);
  const beside = (file: string): string =>
    isAbsolute(file) || /^(-$|table:|[a-z][a-z\d+.-]+:\/)/i.test(file)
      ? file
      : join(dirname(path), file);
  const placed = <T extends CheckOptions>(job: T): T => ({
    ...job,
    join: job.join && toArray(job.join).map(beside),
  });
  const defaults = placed(config.defaults ?? {});
  const namedCheck = ({ name, data, ...job }: Config['checks'][number]): NamedCheck => ({
    name,
    id: name,
    options: { ...overlay(overlay(defaults, placed(job)), flags), data: toArray(data).map(beside) },
  });
  const baseline = config.baseline ?? (updateBaseline ? DEFAULT_BASELINE : undefined);
  return {
    checks:
      data.length > 0
        ? [unnamedCheck(overlay(defaults, flags), data)]
        : chosenChecks(config, path, flags.only).map(namedCheck),
    isWhole: data.length === 0 && flags.only === undefined,
    config: path,
    baseline: flags.baseline ?? (baseline && beside(baseline)),
    tolerance: tolerance ?? config.tolerance,
    redact: redact ?? config.redact,
  };
}
