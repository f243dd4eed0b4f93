// A part of `npm run bench -- fix:tpc`.
import { beforeAll, expect, it } from 'vitest';
import { tpcQueries } from '../queries/tpc.js';
import { compareOnSpark } from './spark.js';
import { forceRemedy, pairOf, type Forced } from './tpc.js';

const CHOSEN = ['tpch/q04', 'tpch/q13', 'tpch/q14', 'tpcds/q01', 'tpcds/q12', 'tpcds/q97'];

const forced: Forced[] = [];
let answers: string[][];

beforeAll(async () => {
  const queries = [...(await tpcQueries('tpch')), ...(await tpcQueries('tpcds'))];
  for (const [turn, query] of queries.entries())
    if (CHOSEN.includes(query.name)) forced.push(await forceRemedy(query, turn));
  expect(forced.filter(({ fix }) => !fix)).toEqual([]);
  answers = await compareOnSpark('4.3', forced.map(pairOf));
});

it.each(CHOSEN.map((name, at) => ({ name, at })))(
  'a remedy keeps the result of $name',
  ({ at }) => {
    expect(answers[at], forced[at].fix!.text).toEqual([]);
  },
);
