// Holds skewdoc's answer for one case against Spark's.
import { sum } from '../../../src/spark/statistics.js';
import type { Answer, OurShuffle } from './answer.js';
import type { TrueExchange, Truth } from './judge.js';
import { comparableRows, haveSameKeys, haveSameRows, matchExchanges, type Pair } from './match.js';
import { compareSeverity } from './severity.js';

export interface Score {
  readonly isWhole: boolean;
  /** Spark's hash exchanges that run. */
  readonly exchanges: readonly {
    readonly carries: TrueExchange['carries'];
    readonly isEmpty: boolean;
    readonly isFound: boolean;
    /** Found by its rows, as the key has another name. */
    readonly isAliased: boolean;
    readonly isExact: boolean;
  }[];
  readonly extra: number;
  readonly severe: Readonly<Record<'all' | 'missed' | 'invented' | 'unjudged', number>>;
  /** One line for each difference. */
  readonly differences: readonly string[];
}

const keyText = (keys: readonly { text: string; type: string }[]) =>
  `(${keys.map(({ text, type }) => `${text}: ${type}`).join(', ')})`;

const rowsText = (rows?: readonly number[]) =>
  rows ? `${sum(rows)} rows, largest ${Math.max(...rows)}` : 'no count';

const exchangeText = ({ keys, feeds, id }: TrueExchange) =>
  `${keyText(keys)} into ${feeds}, plan_id=${id}`;

function verdictText({ id, operation, sides, analysis }: OurShuffle): string {
  const { skewRatio, decidedBy } = analysis!;
  const why = `ratio ${skewRatio.toFixed(1)} by ${decidedBy.load}`;
  return `${keyText(sides[0]!.keys)} into ${operation} ${id}, ${why}`;
}

const inexactText = ({ spark, ours }: Pair) =>
  `inexact ${spark.carries} ${exchangeText(spark)}: Spark has ${rowsText(spark.rows)}; ` +
  `shuffle ${ours.shuffle.id} has ${rowsText(comparableRows(spark, ours))}`;

/** Of the exchanges and their keys only. */
export function scorePlan(truth: Truth, { shuffles, gaps }: Answer): Score {
  const { pairs, missing, extra } = matchExchanges(truth.exchanges, shuffles);
  const outcome = (spark: TrueExchange, ours?: Pair['ours']) => ({
    carries: spark.carries,
    isEmpty: sum(spark.rows) === 0,
    isFound: !!ours,
    isAliased: !!ours && !haveSameKeys(spark.keys, ours.keys),
    isExact: !!ours && haveSameRows(spark, ours),
  });
  return {
    isWhole: gaps.length === 0,
    exchanges: [
      ...pairs.map(({ spark, ours }) => outcome(spark, ours)),
      ...missing.map((spark) => outcome(spark)),
    ],
    extra: extra.length,
    severe: { all: 0, missed: 0, invented: 0, unjudged: 0 },
    differences: [
      ...gaps.map((gap) => `unanalysed: ${gap}`),
      ...missing.map((spark) => `missing ${exchangeText(spark)}`),
      ...extra.map(
        ({ keys, shuffle }) => `extra ${keyText(keys)} into ${shuffle.operation} ${shuffle.id}`,
      ),
    ],
  };
}

export function scoreAnalysis(truth: Truth, answer: Answer): Score {
  const plan = scorePlan(truth, answer);
  const { pairs } = matchExchanges(truth.exchanges, answer.shuffles);
  const { severe, missed, invented, unjudged } = compareSeverity(truth, answer.shuffles);
  return {
    ...plan,
    severe: {
      all: severe.length,
      missed: missed.length,
      invented: invented.length,
      unjudged: unjudged.length,
    },
    differences: [
      ...plan.differences,
      ...pairs.filter(({ spark, ours }) => !haveSameRows(spark, ours)).map(inexactText),
      ...missed.map(({ exchanges }) => `severe missed ${exchangeText(exchanges[0]!)}`),
      ...invented.map((ours) => `severe invented ${verdictText(ours)}`),
    ],
  };
}
