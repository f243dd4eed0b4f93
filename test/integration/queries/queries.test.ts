// A part of what `npm run bench -- queries` scores, against a live Spark of each version.
import { beforeAll, describe, expect, it } from 'vitest';
import { scratchFolder } from '../../support/scratch.js';
import { ADAPTIVE_QUERIES, adaptiveCases, splitKeys } from './adaptive.js';
import { analysed, reportOn } from './answer.js';
import { toCase, type Case } from './cases.js';
import { judge, type Truth } from './judge.js';
import { scoreAnalysis } from './score.js';
import { starQueries } from './stars.js';
import { tpcQueries } from './tpc.js';

/** By version of Spark, then by whether it may broadcast. */
const CHOSEN = {
  '4.3': {
    off: [
      'tpch/q13',
      'tpch/q21',
      'tpcds/q01',
      'tpcds/q67',
      'star1/behind-filter',
      'star1/computed-join-key',
      'star1/outer-nulls',
      'star1/third-join',
      'star1/lateral-view',
      'star1/null-safe',
      'star1/range-condition',
      'star1/salted',
      'star1/set-operation',
      'star1/count-distinct',
      'star1/distribute-by',
    ],
    on: [
      'tpch/q05',
      'tpch/q17',
      'tpcds/q51',
      'tpcds/q87',
      'star1/top-n',
      'star1/correlated-column',
    ],
  },
  '3.5': {
    off: ['tpch/q03', 'star1/exists', 'star1/top-n'],
    on: ['tpcds/q25'],
  },
} as const;

const chosen = (['4.3', '3.5'] as const).flatMap((spark) =>
  (['off', 'on'] as const).flatMap((broadcasts) =>
    CHOSEN[spark][broadcasts].map((name) => ({ name, spark, broadcasts })),
  ),
);

const scratch = scratchFolder();
let cases: Case[];
let truths: Truth[];

beforeAll(async () => {
  const queries = (
    await Promise.all([tpcQueries('tpch'), tpcQueries('tpcds'), starQueries(1)])
  ).flat();
  cases = [
    ...chosen.map(({ name, spark, broadcasts }) =>
      toCase(
        queries.find((query) => query.name === name)!,
        spark,
        broadcasts,
      ),
    ),
    ...(await adaptiveCases(scratch(), '4.3')),
  ];
  truths = await judge(cases, scratch('answers'));
});

describe("a query's exchanges, their rows and their severity are Spark's", () => {
  for (const [at, { name, spark, broadcasts }] of chosen.entries()) {
    it(`${name} on Spark ${spark}, broadcasts ${broadcasts}`, async () => {
      const { exchanges, differences } = scoreAnalysis(truths[at]!, await analysed(cases[at]!));
      expect(exchanges.filter(({ isEmpty }) => !isEmpty)).not.toEqual([]);
      expect(differences).toEqual([]);
    });
  }
});

describe('AQE', () => {
  for (const [place, { name, key, splits }] of ADAPTIVE_QUERIES.entries()) {
    it(`${splits ? 'splits' : 'does not split'} ${name}`, async () => {
      const at = chosen.length + place;
      expect(splitKeys(truths[at]!.plan)).toEqual(splits ? [key] : []);
      const { shuffles } = await reportOn(cases[at]!);
      const said = shuffles
        .filter(({ severity, aqe }) => severity === 'severe' || aqe.splits !== 'no')
        .map(({ operation, key, aqe }) => ({ operation, key, splits: aqe.splits }))
        .filter(({ operation }) => operation === 'join');
      expect(said).toEqual([
        { operation: 'join', key: [expect.stringContaining(key)], splits: splits ? 'yes' : 'no' },
      ]);
    });
  }
});
