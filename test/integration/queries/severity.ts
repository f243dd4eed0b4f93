// Which of Spark's hash shuffles are severe, by docs/numbers.md applied to Spark's true rows. It
// shares no code with the verdict that it checks. As in a report, a join is one shuffle.
//
// - A load is severe if its largest partition is over 10 times the mean of the busy ones, or holds
//   over half of 10 rows or more.
// - A join has three loads: left, right and output. One whose largest partition is below the
//   larger input's mean does not count.
// - For partial aggregates the mean is at least the number of map tasks, and halves do not count.
import { isDeepStrictEqual } from 'node:util';
import type { OurShuffle } from './answer.js';
import type { TrueExchange, TrueJoin, TrueKey, Truth } from './judge.js';
import { feedsSameOperation, haveSameKeys } from './match.js';

export interface TrueShuffle {
  readonly sides: readonly {
    readonly keys: readonly TrueKey[];
    readonly rows: readonly number[];
  }[];
  readonly outputRows?: readonly number[];
  readonly exchanges: readonly TrueExchange[];
  readonly isSevere: boolean;
}

const total = (rows: readonly number[]) => rows.reduce((a, b) => a + b, 0);

function busyMean(rows: readonly number[]): number {
  const busy = Math.max(rows.filter((count) => count > 0).length, Math.min(20, rows.length));
  return Math.max(1, total(rows) / busy);
}

function isSevereLoad(rows: readonly number[]): boolean {
  const largest = Math.max(...rows);
  const holdsHalf = rows.length >= 4 && total(rows) >= 10 && largest > total(rows) / 2;
  return holdsHalf || largest / busyMean(rows) > 10;
}

function ofJoin(join: TrueJoin, exchanges: readonly TrueExchange[]): TrueShuffle {
  const { leftKeys, rightKeys, leftRows, rightRows, outputRows } = join;
  const typical = Math.max(busyMean(leftRows), busyMean(rightRows));
  return {
    sides: [
      { keys: leftKeys, rows: leftRows },
      { keys: rightKeys, rows: rightRows },
    ],
    outputRows,
    exchanges: exchanges.filter(({ consumer }) => consumer === join.id),
    isSevere: [leftRows, rightRows, outputRows].some(
      (rows) => Math.max(...rows) >= typical && isSevereLoad(rows),
    ),
  };
}

function ofExchange(exchange: TrueExchange): TrueShuffle {
  const { rows, carries, mapTasks } = exchange;
  const isSevere =
    carries === 'partial aggregates'
      ? Math.max(...rows) / Math.max(busyMean(rows), mapTasks) > 10
      : isSevereLoad(rows);
  return { sides: [exchange], exchanges: [exchange], isSevere };
}

function trueShuffles({ exchanges, joins }: Truth): TrueShuffle[] {
  const hashed = exchanges.filter(({ partitioning }) => partitioning === 'hash');
  const alone = hashed.filter(({ consumer }) => !joins.some(({ id }) => id === consumer));
  return [...joins.map((join) => ofJoin(join, hashed)), ...alone.map(ofExchange)];
}

/** Above 0 if they may be one shuffle. Equal rows count most, and near totals break ties. */
function likeness(spark: TrueShuffle, ours: OurShuffle): number {
  if (spark.sides.length !== ours.sides.length) return 0;
  if (!spark.outputRows && !feedsSameOperation(spark.exchanges[0]!, ours)) return 0;
  const points = spark.sides.map(({ keys, rows }, at) => {
    const side = ours.sides[at]!;
    const ourRows = side.partialRows ?? side.rows!;
    const isEqual = total(rows) > 0 && isDeepStrictEqual(rows, ourRows);
    const nearness = 1 / (2 + Math.abs(total(rows) - total(ourRows)));
    return (isEqual ? 4 : 0) + (haveSameKeys(keys, side.keys) ? 1 + nearness : 0);
  });
  const output = ours.analysis!.join?.partitionOutputRows;
  return total(points) * (output && isDeepStrictEqual(output, spark.outputRows) ? 1.1 : 1);
}

function likeliest<T>(candidates: readonly T[], rate: (candidate: T) => number): T | undefined {
  return candidates.filter((each) => rate(each) > 0).sort((a, b) => rate(b) - rate(a))[0];
}

/**
 * The verdict also weighs bytes, time and the scan, and the values inside a collected list.
 * Spark's counts of rows can neither confirm nor refute those.
 */
function restsOnMoreThanRows({ analysis }: OurShuffle, spark: TrueShuffle): boolean {
  const { decidedBy, impact, scanOnly } = analysis!;
  const isCollected =
    spark.exchanges[0]?.feeds === 'ObjectHashAggregate' && decidedBy.load === 'rows';
  const isHarm = impact === 'memory' || impact === 'straggler';
  return isCollected || isHarm || scanOnly === true || decidedBy.load.endsWith('bytes');
}

const saysSevere = (ours?: OurShuffle) => ours?.analysis!.severity === 'severe';

export function compareSeverity(truth: Truth, shuffles: readonly OurShuffle[]) {
  const sparks = trueShuffles(truth);
  const severe = sparks.filter(
    ({ isSevere, exchanges }) => isSevere && exchanges.some(({ reused }) => !reused),
  );
  const unconfirmed = shuffles
    .filter((ours) => saysSevere(ours) && ours.sides.some((s) => s.isShuffled && !s.isReused))
    .map((ours) => ({ ours, spark: likeliest(sparks, (spark) => likeness(spark, ours)) }))
    .filter(({ spark }) => !spark?.isSevere)
    .map(({ ours, spark }) => ({ ours, isUnjudged: !!spark && restsOnMoreThanRows(ours, spark) }));
  return {
    severe,
    missed: severe.filter(
      (spark) => !saysSevere(likeliest(shuffles, (ours) => likeness(spark, ours))),
    ),
    invented: unconfirmed.filter(({ isUnjudged }) => !isUnjudged).map(({ ours }) => ours),
    unjudged: unconfirmed.filter(({ isUnjudged }) => isUnjudged).map(({ ours }) => ours),
  };
}
