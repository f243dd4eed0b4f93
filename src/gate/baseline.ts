// A record of today's skew. It holds no date, path or row count, so it changes only when the skew does.
import type { DiagnosisSummary, KeySummary } from '../contract/analyze-report.js';
import type { Baseline, BaselineEntry, SideBaseline } from '../contract/baseline-schema.js';
import { SIDE_LABELS, type KeyValue } from '../contract/terms.js';
import { isHarm } from '../diagnose/severity.js';
import { shuffledKeys, type Metric } from './metrics.js';

/** Turns a key's value into what the baseline stores. */
export type Relabel = (value: KeyValue) => KeyValue;

export const DEFAULT_TOLERANCE = 0.2;
/** A diagnosis must list this many keys to be sure of having all those with `LISTED_SHARE`. */
export const BASELINE_KEYS = 100;
const LISTED_SHARE = 1 / BASELINE_KEYS;

export const rounded = (value: number): number => Number(value.toPrecision(3));

function sortedBy<T>(items: readonly T[], sortText: (item: T) => string): T[] {
  return items.toSorted(
    (a, b) => Number(sortText(a) > sortText(b)) - Number(sortText(a) < sortText(b)),
  );
}

const byValue = (keys: SideBaseline['keys']): SideBaseline['keys'] =>
  sortedBy(keys, ({ value }) => JSON.stringify(value));

function sideBaseline(summary: KeySummary, relabel: Relabel): SideBaseline {
  const keys = shuffledKeys(summary);
  const listed = keys
    .slice(0, BASELINE_KEYS)
    .filter(({ hot, share }) => hot || share >= LISTED_SHARE);
  const isEveryKey = summary.top.length >= summary.distinct;
  const unlisted =
    keys.find((key) => !listed.includes(key)) ?? (isEveryKey ? undefined : keys.at(-1));
  return {
    keyRatio: rounded(summary.ratio),
    nullShare: rounded(summary.nullRows / Math.max(1, summary.rows)),
    keys: byValue(
      listed.map(({ value, share }) => ({ value: relabel(value), share: rounded(share) })),
    ),
    unlistedShare: rounded(unlisted?.share ?? 0),
  };
}

export function toBaselineEntry(
  check: string,
  diagnosis: DiagnosisSummary,
  relabel: Relabel,
): BaselineEntry {
  const { key, operation, partitions, skewRatio, keys, join } = diagnosis;
  return {
    check,
    key,
    operation,
    partitions: partitions.count,
    skewRatio: rounded(skewRatio),
    harmful: isHarm(diagnosis.impact),
    data: sideBaseline(keys, relabel),
    ...(join && { other: sideBaseline(join.other.keys, relabel) }),
  };
}

export function relabelEntry(entry: BaselineEntry, relabel: Relabel): BaselineEntry {
  const side = (old: SideBaseline): SideBaseline => ({
    ...old,
    keys: byValue(old.keys.map(({ value, share }) => ({ value: relabel(value), share }))),
  });
  // A query's key can be an expression, whose literals can be key values.
  const names = (key: readonly string[]): string[] =>
    key.map((name) => (/^[a-z_][\w.]*$/.test(name) ? name : relabel([name])[0]!));
  const { key, shuffle, data, other } = entry;
  return {
    ...entry,
    ...(shuffle && {
      key: names(key),
      shuffle: { ...shuffle, ...(shuffle.otherKey && { otherKey: names(shuffle.otherKey) }) },
    }),
    data: side(data),
    ...(other && { other: side(other) }),
  };
}

type Identity = Pick<BaselineEntry, 'check' | 'key' | 'operation' | 'shuffle'>;

const entryId = ({ check, key, operation, shuffle }: Identity): string =>
  JSON.stringify([check, key.map((name) => name.toLowerCase()), operation, shuffle]);

export function findEntry(
  entries: readonly BaselineEntry[],
  wanted: Identity,
): BaselineEntry | undefined {
  return entries.find((entry) => entryId(entry) === entryId(wanted));
}

/** In a fixed order; of two entries for one key, the later stays. */
export function mergeEntries(entries: readonly BaselineEntry[]): BaselineEntry[] {
  const latest = new Map(entries.map((entry) => [entryId(entry), entry]));
  return sortedBy([...latest.values()], entryId);
}

export interface Recorded {
  readonly figure: number;
  /** The key was not listed, so its share was at most the figure. */
  readonly atMost: boolean;
}

export function recordedFor(
  entry: BaselineEntry,
  metric: Metric,
  relabel: Relabel,
): Recorded | null {
  const side = entry[SIDE_LABELS[metric.side]];
  if (metric.measure === 'skew-ratio') return { figure: entry.skewRatio, atMost: false };
  if (!side) return null;
  if (metric.measure === 'key-ratio') return { figure: side.keyRatio, atMost: false };
  if (metric.measure === 'null-share') return { figure: side.nullShare, atMost: false };
  const wanted = JSON.stringify(relabel(metric.key!.value));
  const listed = side.keys.find(({ value }) => JSON.stringify(value) === wanted);
  return { figure: listed?.share ?? side.unlistedShare, atMost: !listed };
}

/** JSON with one line for each key, so that a diff shows a key beside its share. */
export function baselineText(baseline: Baseline): string {
  const inline = (json: string): string =>
    json
      .replace(/\[\n\s*/g, '[')
      .replace(/\n\s*\]/g, ']')
      .replace(/\n\s*/g, ' ');
  const text = JSON.stringify(baseline, null, 2)
    .replace(/\{\n\s*"value": .*?\n\s*\}/gs, inline)
    .replace(/"key": \[\n.*?\n\s*\]/gs, inline)
    .replace(/"shuffle": \{\n.*?\n\s*\}/gs, inline);
  return `${text}\n`;
}
