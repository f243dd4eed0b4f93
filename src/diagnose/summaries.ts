// A Profile's counts as a report shows them.
import { estimate, exact, highOf, lowOf, type Figure } from '../profile/figure.js';
import type { JoinProfile, SideProfile } from '../profile/profile.js';
import { hashPartition } from '../spark/hash.js';
import { dropsNullKeys } from '../spark/join-rules.js';
import { toSpread, sum } from '../spark/statistics.js';
import type { SideName, Shuffle } from '../spark/shuffle.js';
import type { Bounds, JoinSummary, KeySummary, PartitionSummary, TopKey } from './diagnosis.js';
import { classifyRatio, type Thresholds } from './severity.js';
import { collapsesKeys, divided, meanPerBusyPartition } from './verdict.js';

/** A hot key outweighs this many mean partitions, and this many mean keys. */
export const HOT_FACTOR = 2;

/** `{ name: value }`, with `nameBounds` beside an estimate. */
export function stated<Name extends string>(
  name: Name,
  figure: Figure,
  round: (value: number) => number = (value) => value,
): Record<Name, number> & Partial<Record<`${Name}Bounds`, Bounds>> {
  const bounds = figure.kind === 'estimate' && {
    [`${name}Bounds`]: { low: round(figure.low), high: round(figure.high) },
  };
  return { [name]: round(figure.value), ...bounds } as ReturnType<typeof stated<Name>>;
}

function keyRatio({ top, rows, distinct, largestUnlistedRows }: SideProfile): Figure {
  if (rows.value === 0) return exact(0);
  const meanRows = rows.value / distinct.value;
  const hottest = top[0]?.rows ?? largestUnlistedRows ?? estimate(meanRows, meanRows, rows.value);
  const value = Math.max(1, hottest.value / meanRows);
  if (hottest.kind === 'exact' && distinct.kind === 'exact') return exact(value);
  const low = Math.max(1, (lowOf(hottest) * lowOf(distinct)) / rows.value);
  return estimate(value, low, (highOf(hottest) * highOf(distinct)) / rows.value);
}

/** The listed keys, most rows first, each judged hot or not. */
export function judgedKeys(
  side: SideProfile,
  name: SideName,
  shuffle: Shuffle,
  limit: number,
): TopKey[] {
  const dropsNulls = shuffle.join !== null && dropsNullKeys(shuffle.join.how, name);
  const isCollapsed = shuffle.operation === 'aggregate' && collapsesKeys(shuffle);
  const meanPartition = meanPerBusyPartition(side.partitionRows);
  const shuffled = sum(side.partitionRows);
  const isHot = (rows: Figure): boolean =>
    lowOf(rows) > 1 &&
    rows.value > Math.min(HOT_FACTOR * meanPartition, shuffled / 2) &&
    (rows.value > (HOT_FACTOR * shuffled) / side.distinct.value || rows.value > 0.6 * shuffled);
  return side.top.slice(0, limit).map((key) => {
    // Keys that turn null only in the join's cast pass Spark's filter, and are shuffled.
    const dropped =
      dropsNulls &&
      key.value.includes(null) &&
      !isHot(exact(Math.min(side.uncastableRows, key.rows.value))) &&
      side.uncastableRows < key.rows.value / 2;
    return {
      value: key.value,
      ...stated('rows', key.rows, Math.round),
      ...stated('share', divided(key.rows, side.rows.value), (share) => Math.min(1, share)),
      partition: hashPartition(key.hash, side.partitionRows.length),
      hot: !dropped && !isCollapsed && isHot(key.rows),
      ...(dropped && { dropped }),
      ...(key.rowBytes !== null && { rowBytes: Math.round(key.rowBytes) }),
    };
  });
}

export interface SummaryOptions {
  readonly top: number;
  readonly thresholds: Thresholds;
}

export function keySummary(
  side: SideProfile,
  name: SideName,
  shuffle: Shuffle,
  options: SummaryOptions,
): KeySummary {
  const ratio = keyRatio(side);
  return {
    ...stated('rows', side.rows, Math.round),
    ...stated('distinct', side.distinct, Math.round),
    ...stated('ratio', ratio),
    level: classifyRatio(ratio.value, options.thresholds),
    ...stated('nullRows', side.nullRows, Math.round),
    top: judgedKeys(side, name, shuffle, options.top),
  };
}

export function partitionSummary(side: SideProfile): PartitionSummary {
  const rows = side.partitionRows.map(Math.round);
  const spread = toSpread(rows);
  return {
    count: rows.length,
    nonEmpty: rows.filter((count) => count > 0).length,
    largest: rows.indexOf(spread.max),
    ...spread,
    maxOverMedian: spread.median > 0 ? spread.max / spread.median : null,
    maxOverMin: spread.min > 0 ? spread.max / spread.min : null,
    rows,
  };
}

export function joinSummary(
  join: JoinProfile,
  shuffle: Shuffle,
  options: SummaryOptions,
): JoinSummary {
  return {
    how: shuffle.join!.how,
    otherKey: shuffle.join!.other.key.map(({ name }) => name),
    ...stated('outputRows', join.outputRows, Math.round),
    top: join.keys.slice(0, options.top).map((key) => ({
      value: key.value,
      partition: hashPartition(key.hash, join.partitionOutputRows.length),
      dataRows: Math.round(key.dataRows.value),
      otherRows: Math.round(key.otherRows.value),
      ...stated('outputRows', key.outputRows, Math.round),
    })),
    other: {
      keys: keySummary(join.other, 'other', shuffle, options),
      partitions: partitionSummary(join.other),
    },
    partitionOutputRows: join.partitionOutputRows.map(Math.round),
  };
}
