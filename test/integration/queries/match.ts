// Pairs Spark's hash exchanges with skewdoc's, one to one.
import { isDeepStrictEqual } from 'node:util';
import { sum } from '../../../src/spark/statistics.js';
import type { OurKey, OurShuffle, OurSide } from './answer.js';
import type { TrueExchange, TrueKey } from './judge.js';

export interface OurExchange extends OurSide {
  readonly shuffle: OurShuffle;
}

export interface Pair {
  readonly spark: TrueExchange;
  readonly ours: OurExchange;
}

const SPARK_TYPE_NAMES: Readonly<Record<string, string>> = {
  long: 'bigint',
  short: 'smallint',
  byte: 'tinyint',
};

/** Spark's own names for a computed column: `_groupingexpression`, `_w0`, `(a + 1)`. */
const isMadeUp = (column: string) => /^_|\W/.test(column);

/** Spark hashes an operand of `<=>` as `coalesce(k, 0), isnull(k)`, and a report shows just `k`. */
function asReported(keys: readonly TrueKey[]): TrueKey[] {
  return keys.filter(({ text }, at) => {
    const operand = /^isnull\((.*)\)$/.exec(text)?.[1];
    return !(operand && keys[at - 1]?.text.includes(`coalesce(${operand}, `));
  });
}

const haveSameTypes = (spark: readonly TrueKey[], ours: readonly OurKey[]) =>
  isDeepStrictEqual(
    asReported(spark).map(({ type }) => type),
    ours.map(({ type }) => SPARK_TYPE_NAMES[type] ?? type),
  );

/** In the same order, of the same types, and naming the same columns. */
export function haveSameKeys(spark: readonly TrueKey[], ours: readonly OurKey[]): boolean {
  const mentions = ({ text }: OurKey, column: string) =>
    isMadeUp(column) || text.toLowerCase().split(/\W+/).includes(column.toLowerCase());
  return (
    haveSameTypes(spark, ours) &&
    asReported(spark).every(({ columns }, at) =>
      columns.every((column) => mentions(ours[at]!, column)),
    )
  );
}

export const comparableRows = (spark: TrueExchange, ours: OurSide) =>
  spark.carries === 'partial aggregates' ? ours.partialRows : ours.rows;

export const haveSameRows = (spark: TrueExchange, ours: OurSide) =>
  isDeepStrictEqual(spark.rows, comparableRows(spark, ours));

export function feedsSameOperation({ feeds }: TrueExchange, { operation }: OurShuffle): boolean {
  if (feeds.endsWith('Join')) return operation === 'join';
  if (feeds.endsWith('Aggregate')) return operation === 'aggregate';
  return operation === (feeds === 'Window' ? 'window' : 'write');
}

/** One column can go by two names. The same rows in every partition show that it is the same. */
const isAliased = (spark: TrueExchange, ours: OurExchange) =>
  haveSameTypes(spark.keys, ours.keys) && sum(spark.rows) > 0 && haveSameRows(spark, ours);

const isNamed = (spark: TrueExchange, ours: OurExchange) => haveSameKeys(spark.keys, ours.keys);

/** The surest first. */
const LIKENESSES: readonly ((spark: TrueExchange, ours: OurExchange) => boolean)[] = [
  (spark, ours) => isNamed(spark, ours) && haveSameRows(spark, ours),
  isAliased,
  isNamed,
];

function pairUp(sparks: readonly TrueExchange[], candidates: readonly OurExchange[]) {
  const [missing, extra] = [new Set(sparks), new Set(candidates)];
  const pairs: Pair[] = [];
  for (const areAlike of LIKENESSES) {
    for (const spark of missing) {
      const ours = [...extra].find(
        (each) => feedsSameOperation(spark, each.shuffle) && areAlike(spark, each),
      );
      if (!ours) continue;
      pairs.push({ spark, ours });
      missing.delete(spark);
      extra.delete(ours);
    }
  }
  return { pairs, missing: [...missing], extra: [...extra] };
}

/** Only exchanges that run are paired: one that reuses another's files is on neither side. */
export function matchExchanges(
  exchanges: readonly TrueExchange[],
  shuffles: readonly OurShuffle[],
) {
  return pairUp(
    exchanges.filter(({ partitioning, reused }) => partitioning === 'hash' && !reused),
    shuffles
      .flatMap((shuffle) => shuffle.sides.map((side) => ({ ...side, shuffle })))
      .filter(({ isShuffled, isReused }) => isShuffled && !isReused),
  );
}
