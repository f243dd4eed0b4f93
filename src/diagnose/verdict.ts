// The skew ratio and the severity. 1,000 rows whose largest partition has 400, over 25 partitions
// that are not empty, have a mean of 40 and a ratio of 10: moderate, as severe starts above 10.
import type { Severity } from '../contract/terms.js';
import { exact, lowerBound, upperBound, type Figure } from '../profile/figure.js';
import { collapsesKeys, getSide, type SideName } from '../spark/shuffle.js';
import { maximum, sum } from '../spark/statistics.js';
import { isSinglePartition } from './query-shapes.js';
import { divided, meanPerBusyPartition } from './ratios.js';
import type { ScaledProfile, ScaledSide } from './scaled-profile.js';
import { classifyRatio, SEVERITY_RANK, type Thresholds } from './severity.js';

/** From this many even keys on, a moderate ratio is the luck of the hash. */
const MANY_KEYS = 20;
const HALF_RULE = { partitions: 4, rows: 10 };

/** Something that partitions hold unequal amounts of. */
interface Load {
  readonly name: 'rows' | 'bytes' | 'output rows' | 'partial results';
  /** Null for a join's output. */
  readonly side: SideName | null;
  readonly amounts: readonly number[];
  readonly largest: Figure;
  readonly mean: number;
  readonly rows: number;
  readonly keys: number;
  /** The heaviest key over the mean key. */
  readonly keyRatio: Figure;
  /** Rows of its largest partition in production, to weigh it against the other loads. */
  readonly weight: number;
}

export interface Verdict {
  readonly severity: Severity;
  readonly uncertain: boolean;
  readonly ratio: Figure;
  /** The load that gives the ratio, and its largest partition. */
  readonly decidedBy: {
    readonly load: Load['name'];
    readonly side: Load['side'];
    readonly partition: number;
    readonly amount: number;
    readonly share: number;
  };
}

function inputLoads(side: ScaledSide, scaled: ScaledProfile): Load[] {
  const { partitionRows, largestPartitionRows, partitionBytes, distinct, top } = side.profile;
  const rows = sum(partitionRows);
  const keepsNulls =
    !getSide(scaled.shuffle, side.name).spreadsNullKeys &&
    rows >= side.profile.rows.value - side.profile.nullRows.value / 2;
  const heaviest = top.find((key) => keepsNulls || !key.value.includes(null));
  const load: Load = {
    name: 'rows',
    side: side.name,
    amounts: partitionRows,
    largest: largestPartitionRows,
    mean: meanPerBusyPartition(partitionRows),
    rows,
    keys: distinct.value,
    keyRatio: heaviest ? divided(heaviest.rows, Math.max(1, rows) / distinct.value) : exact(1),
    weight: maximum(side.partitionRows),
  };
  if (!partitionBytes) return [load];
  const keyBytes =
    maximum(scaled.keys.map((key) => key.rows[side.name] * key.rowBytes[side.name])) / side.scale;
  const bytes: Load = {
    ...load,
    name: 'bytes',
    amounts: partitionBytes,
    largest: divided(
      largestPartitionRows,
      Math.max(1, largestPartitionRows.value) / Math.max(1, maximum(partitionBytes)),
    ),
    mean: meanPerBusyPartition(partitionBytes),
    keyRatio: exact((keyBytes * distinct.value) / Math.max(1, sum(partitionBytes))),
    weight: (maximum(partitionBytes) * side.scale) / scaled.left.profile.width.rowBytes,
  };
  return [load, bytes];
}

function outputLoad(scaled: ScaledProfile): Load[] {
  const { join } = scaled.profile;
  if (!join) return [];
  // A key frequent on both sides grows with both scales, so this load is taken at scale.
  const amounts = scaled.partitionOutputRows;
  const isScaled = scaled.sides.some((side) => side.scale !== 1);
  const seen = isScaled ? amounts : join.partitionOutputRows;
  const growth = Math.max(1, maximum(seen)) / Math.max(1, join.largestPartitionOutputRows.value);
  const keys = Math.min(...scaled.sides.map((side) => side.profile.distinct.value));
  const heaviest = maximum(scaled.keys.map(({ rows }) => rows.output));
  const load: Load = {
    name: 'output rows',
    side: null,
    amounts: seen,
    largest: divided(join.largestPartitionOutputRows, 1 / growth),
    mean: meanPerBusyPartition(seen),
    rows: sum(seen),
    keys,
    keyRatio: exact((heaviest * keys) / Math.max(1, sum(seen))),
    weight: maximum(amounts),
  };
  return [load];
}

function decidingLoads(scaled: ScaledProfile): Load[] {
  const { shuffle, left, sides } = scaled;
  const { partials, input, distinct } = left.profile;
  if (partials && shuffle.operation === 'aggregate' && collapsesKeys(shuffle)) {
    const amounts = partials.partitionRows;
    const mapTasks = input.mapTasks.filter((task) => task.rows > 0).length;
    const mean = Math.max(meanPerBusyPartition(amounts), mapTasks);
    // No key sends more than one result for each map task, so none is heavy: rows count as 0.
    const even = { rows: 0, keys: distinct.value, keyRatio: exact(1), weight: 1 };
    return [
      { name: 'partial results', side: 'left', amounts, largest: partials.largest, mean, ...even },
    ];
  }
  const loads = [...sides.flatMap((side) => inputLoads(side, scaled)), ...outputLoad(scaled)];
  // A load whose worst partition is below a typical one of the larger input makes no straggler.
  const typical = maximum(sides.map((side) => meanPerBusyPartition(side.partitionRows)));
  const deciding = loads.filter((load) => load.weight >= typical * (1 - 1e-9));
  return deciding.length > 0 ? deciding : loads.slice(0, 1);
}

function classifyLoad(
  load: Load,
  read: (figure: Figure) => number,
  thresholds: Thresholds,
): Severity {
  const largest = read(load.largest);
  const isCountable = load.amounts.length >= HALF_RULE.partitions && load.rows >= HALF_RULE.rows;
  if (isCountable && largest > sum(load.amounts) / 2) return 'severe';
  const level = classifyRatio(largest / load.mean, thresholds);
  const isLuck =
    load.keys >= MANY_KEYS && classifyRatio(read(load.keyRatio), thresholds) === 'none';
  return level === 'moderate' && isLuck ? 'none' : level;
}

export function reachVerdict(scaled: ScaledProfile, thresholds: Thresholds): Verdict {
  const loads = decidingLoads(scaled);
  const rankAt = (load: Load, read: (figure: Figure) => number): number =>
    SEVERITY_RANK[classifyLoad(load, read, thresholds)];
  const bestEstimate = (figure: Figure): number => figure.value;
  // An input wins a near tie with the output, since it is the input that a user can act on.
  const skewRatio = (load: Load): number =>
    load.largest.value / load.mean - (load.name === 'output rows' ? 1e-9 : 0);
  const [worst] = loads.toSorted(
    (a, b) => rankAt(b, bestEstimate) - rankAt(a, bestEstimate) || skewRatio(b) - skewRatio(a),
  ) as [Load];
  const rankOfAll = (read: (figure: Figure) => number): number =>
    maximum(loads.map((load) => rankAt(load, read)));
  const amount = maximum(worst.amounts);
  return {
    // One partition is its own mean, so its ratio shows nothing.
    severity: isSinglePartition(scaled) ? 'severe' : classifyLoad(worst, bestEstimate, thresholds),
    uncertain: rankOfAll(lowerBound) !== rankOfAll(upperBound),
    ratio: divided(worst.largest, worst.mean),
    decidedBy: {
      load: worst.name,
      side: worst.side,
      partition: Math.max(0, worst.amounts.indexOf(amount)),
      amount: Math.round(amount),
      share: amount / Math.max(1, sum(worst.amounts)),
    },
  };
}
