import { sum } from '../../../src/spark/statistics.js';
import type { Case } from '../../integration/queries/cases.js';
import type { Score } from '../../integration/queries/score.js';
import { printTable } from './table.js';

export interface Scored extends Score {
  readonly asked: Case;
}

type Exchange = Score['exchanges'][number];
type Measures = Record<string, (scores: readonly Scored[]) => string | number>;

/** Rounded down, so that only all of them make 100%. */
const share = (part: number, whole: number) =>
  whole === 0
    ? '–'
    : `${part} of ${whole} (${(Math.floor((1000 * part) / whole) / 10).toFixed(1)}%)`;

const shareOf =
  (isIn: (exchange: Exchange) => boolean, outcome: 'isFound' | 'isExact') =>
  (scores: readonly Scored[]) => {
    const own = scores.flatMap(({ exchanges }) => exchanges).filter(isIn);
    return share(own.filter((exchange) => exchange[outcome]).length, own.length);
  };

const exact = (carried: Exchange['carries']) =>
  shareOf(({ carries }) => carries === carried, 'isExact');

const totalOf = (count: (score: Scored) => number) => (scores: readonly Scored[]) =>
  sum(scores.map(count));

const countQueries = (scores: readonly Scored[]) =>
  new Set(scores.map(({ asked }) => asked.name)).size;

const OF_PLANS: Measures = {
  'Queries analysed whole': (scores) =>
    share(
      countQueries(scores) - countQueries(scores.filter(({ isWhole }) => !isWhole)),
      countQueries(scores),
    ),
  "Spark's hash exchanges found, with their keys": shareOf(() => true, 'isFound'),
  'Exchanges that Spark does not run': totalOf(({ extra }) => extra),
};

const OF_ROWS: Measures = {
  'Found by their rows, the key having another name': totalOf(
    ({ exchanges }) => exchanges.filter(({ isAliased }) => isAliased).length,
  ),
  'Exact in every partition: whole rows': exact('whole rows'),
  'The same, without empty exchanges': shareOf(
    ({ carries, isEmpty }) => carries === 'whole rows' && !isEmpty,
    'isExact',
  ),
  'Exact in every partition: partial aggregates': exact('partial aggregates'),
  'Exact in every partition: after a top-N limit': exact('limited rows'),
  'Severe on Spark': totalOf(({ severe }) => severe.all),
  'Severe missed': totalOf(({ severe }) => severe.missed),
  'Severe invented': totalOf(({ severe }) => severe.invented),
  'Severe by bytes, time or collected values: not judged': totalOf(({ severe }) => severe.unjudged),
};

/** A column for each set. A query counts as whole only if it is so with broadcasts on and off. */
export function printScores(sets: ReadonlyMap<string, readonly Scored[]>, isPlanOnly: boolean) {
  const columns = new Map(sets);
  const [development, heldOut] = [sets.get('development'), sets.get('held-out')];
  if (development && heldOut) columns.set('both TPC halves', [...development, ...heldOut]);
  console.log();
  const row = printTable('', ...columns.keys());
  for (const [name, measure] of Object.entries({ ...OF_PLANS, ...(isPlanOnly ? {} : OF_ROWS) }))
    row(name, ...[...columns.values()].map(measure));
  console.log();
}
