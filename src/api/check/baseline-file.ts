// The baseline as a file: what is compared with, and what --update-baseline writes.
import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Baseline, BaselineEntry } from '../../contract/baseline-schema.js';
import { errorMessage, InputError } from '../../errors.js';
import {
  baselineText,
  DEFAULT_TOLERANCE,
  mergeEntries,
  relabelEntry,
  type Relabel,
} from '../../gate/baseline.js';
import { writeWhole } from '../../write-whole.js';
import { refuseInsideInput } from '../options/input-folders.js';
import { labeller } from '../reports/redact.js';
import { checkedPaths, type CheckPlan } from './config.js';
import { readJson } from './json-file.js';

export interface OpenBaseline {
  readonly path: string;
  readonly tolerance: number;
  /** In an update, those that may outlive it. */
  readonly entries: readonly BaselineEntry[];
  readonly relabel: Relabel;
  readonly redactedWith: string | undefined;
}

async function readBaseline(path: string): Promise<Baseline | undefined> {
  const json = readJson(path);
  if (json === undefined) return undefined;
  const { data } = (await import('../../contract/baseline-schema.js')).baselineSchema.safeParse(
    json,
  );
  if (data) return data;
  const version = (json as Partial<Baseline> | null)?.baselineVersion;
  if (Number(version) > 1)
    throw new InputError(`${path} was written by a later skewdoc. Upgrade to read it.`);
  throw new InputError(
    `${path} is not a skewdoc baseline. Name another file, or delete it and use --update-baseline.`,
  );
}

export async function openBaseline(
  plan: CheckPlan,
  isUpdate: boolean,
): Promise<OpenBaseline | null> {
  const { baseline: path, tolerance = DEFAULT_TOLERANCE } = plan;
  if (!(tolerance >= 0 && tolerance < Infinity)) {
    throw new InputError(`--tolerance takes a fraction such as 0.2 or 20%, not ${tolerance}.`);
  }
  if (path === undefined) return null;
  if (isUpdate) refuseInsideInput('--baseline', path, checkedPaths(plan));
  const old = await readBaseline(path);
  if (!old && !isUpdate)
    throw new InputError(`${path}: there is no baseline yet. Record one with --update-baseline.`);

  const label = labeller();
  const fingerprint = label(['skewdoc'])[0]!;
  // An update drops the shuffles that a query no longer has, lest a new one inherit their record.
  const isReplaced = ({ check, shuffle }: BaselineEntry): boolean =>
    plan.isWhole || (shuffle !== undefined && plan.checks.some(({ id }) => id === check));
  const entries = (old?.entries ?? []).filter((entry) => !(isUpdate && isReplaced(entry)));
  if (entries.length > 0 && old?.redactedWith && old.redactedWith !== fingerprint) {
    throw new InputError(
      `${path} was redacted with another SKEWDOC_REDACT_SALT. Set the same one, or delete the file and record it again.`,
    );
  }
  // A baseline that is redacted stays so, even if --redact is forgotten.
  if (old?.redactedWith)
    return { path, tolerance, entries, relabel: label, redactedWith: fingerprint };
  if (isUpdate && plan.redact) {
    const labelled = entries.map((entry) => relabelEntry(entry, label));
    return { path, tolerance, entries: labelled, relabel: label, redactedWith: fingerprint };
  }
  return { path, tolerance, entries, relabel: (value) => value, redactedWith: undefined };
}

export function writeBaseline(
  { path, entries, redactedWith }: OpenBaseline,
  fresh: readonly BaselineEntry[],
): void {
  const text = baselineText({
    baselineVersion: 1,
    redactedWith,
    entries: mergeEntries([...entries, ...fresh]),
  });
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeWhole(path, text);
  } catch (error) {
    throw new InputError(`${path}: the baseline could not be written (${errorMessage(error)}).`);
  }
}
