// Which cases the planner and the evaluator may be tuned on, and which are only scored.
import { inBothModes, toCase, type Case } from './cases.js';
import { starQueries } from './stars.js';
import { tpcQueries } from './tpc.js';

/** Of the queries numbered from 1, every `step`th from `first` on. */
const every = <T>(step: number, first: number, queries: readonly T[]) =>
  queries.filter((_, at) => (at + 1) % step === first % step);

async function tpcHalf(first: number): Promise<Case[]> {
  const suites = [await tpcQueries('tpch'), await tpcQueries('tpcds')];
  return inBothModes(
    suites.flatMap((queries) => every(2, first, queries)),
    '4.3',
  );
}

async function tpcOnSpark3(): Promise<Case[]> {
  const queries = [
    ...every(2, 1, await tpcQueries('tpch')),
    ...every(8, 1, await tpcQueries('tpcds')),
  ];
  return inBothModes(queries, '3.5');
}

export async function starCases(seeds: readonly number[]): Promise<Case[]> {
  const queries = [];
  for (const seed of seeds) queries.push(...(await starQueries(seed)));
  return inBothModes(queries, '4.3');
}

async function starOnSpark3(): Promise<Case[]> {
  const known = (await starQueries(1)).filter(({ name }) => !name.endsWith('/qualify'));
  return known.map((query) => toCase(query, '3.5', 'off'));
}

export const SETS = {
  development: () => tpcHalf(1),
  'held-out': () => tpcHalf(2),
  spark3: tpcOnSpark3,
  'star-development': () => starCases([1, 2]),
  'star-held-out': () => starCases([9101, 9102]),
  'star-spark3': starOnSpark3,
};
