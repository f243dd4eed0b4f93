// What is advised for the joins and groups of a query. The tables' recipes say what is hot.
import { mkdirSync, writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { analyzeQuery } from '../../dist/js/index.js';
import type { QueryOptions, ShuffleAnalysis } from '../../src/index.js';
import { writeParquet } from '../support/duckdb.js';
import { scratchFolder } from '../support/scratch.js';

const at = scratchFolder();

const TABLES = {
  sparse: `CASE WHEN i % 10 < 9 THEN NULL ELSE 'v' || i END AS c, i AS n`,
  sparser: `CASE WHEN i % 20 < 19 THEN NULL ELSE 'v' || i END AS c, i AS n`,
  orders: 'CASE WHEN i % 10 < 7 THEN 42 ELSE i END AS k, i AS n',
  customers: `i AS k, 'v' || i AS c, i % 7 AS tier`,
};

beforeAll(async () => {
  mkdirSync(at('lake'));
  for (const [name, columns] of Object.entries(TABLES))
    await writeParquet(at(`lake/${name}.parquet`), `SELECT ${columns} FROM range(20000) t(i)`);
});

const CONF = {
  'spark.sql.autoBroadcastJoinThreshold': '-1',
  'spark.sql.adaptive.enabled': 'false',
};
const TABLE_SCALE = Object.fromEntries(Object.keys(TABLES).map((name) => [name, 10000]));

async function firstShuffle(sql: string, options: Partial<QueryOptions> = {}) {
  const query = at('query.sql');
  writeFileSync(query, sql);
  const given = { query, tables: at('lake'), conf: CONF, tableScale: TABLE_SCALE, ...options };
  const { shuffles } = await analyzeQuery(given);
  return shuffles.find(({ id }) => id === 1) as ShuffleAnalysis;
}

const remedy = ({ plan }: ShuffleAnalysis, id: string) =>
  plan.find(({ strategy }) => strategy === id);
const refusal = ({ rejected }: ShuffleAnalysis, id: string) =>
  rejected.find(({ strategy }) => strategy === id)?.reason;

describe('dedupe', () => {
  test('leads for an EXCEPT of mostly nulls, on both sides', async () => {
    const { plan } = await firstShuffle('SELECT c FROM sparse EXCEPT SELECT c FROM sparser');
    expect(plan[0]).toMatchObject({ strategies: ['dedupe'] });
    expect(plan[0]!.reason).toMatch(/both sides.*once\.$/);
  });

  test('leaves the left side of a subquery alone, also under a DISTINCT', async () => {
    const shuffle = await firstShuffle(
      'SELECT DISTINCT k FROM orders WHERE k IN (SELECT k FROM customers)',
    );
    expect(refusal(shuffle, 'dedupe')).toMatch(/right side has few duplicates/);
  });

  test('says what it assumes of columns beside the key', async () => {
    const shuffle = await firstShuffle(`SELECT * FROM customers c
      WHERE EXISTS (SELECT 1 FROM orders o WHERE o.k = c.k AND o.n > c.tier)`);
    expect(remedy(shuffle, 'dedupe')?.reason).toMatch(/the right side.*assumes that 30%/);
  });
});

describe('nulls', () => {
  const JOIN = 'FROM sparse s LEFT JOIN customers c ON s.c = c.c';

  test('is a setting on Spark 4.3', async () => {
    const { settings } = remedy(await firstShuffle(`SELECT n, tier ${JOIN}`), 'nulls')!;
    expect(settings).toMatchObject([{ name: 'spark.sql.shuffle.spreadNullJoinKeys.enabled' }]);
  });

  test.each([
    ['one more test before that', 'n, tier', /one more test/],
    ['a bypass where no column tells the rows apart', 'tier', /around the shuffle/],
  ])('is %s', async (_, columns, reason) => {
    const shuffle = await firstShuffle(`SELECT ${columns} ${JOIN}`, { spark: '3.5' });
    expect(remedy(shuffle, 'nulls')?.settings).toEqual([]);
    expect(remedy(shuffle, 'nulls')?.reason).toMatch(reason);
  });
});

describe('salt', () => {
  test('spreads a key of a full join with a further condition', async () => {
    const shuffle = await firstShuffle(
      'SELECT n, tier FROM customers c FULL JOIN orders o ON o.k = c.k AND o.n > c.tier',
    );
    expect(remedy(shuffle, 'salt')?.predictedSkewRatio).toBeLessThan(5);
  });

  test.each([
    ['SELECT k, median(n) FROM orders GROUP BY k', /median.*percentile_approx/],
    ['SELECT * FROM orders WHERE k NOT IN (SELECT n FROM sparse)', /NOT EXISTS/],
  ])('is refused for %s', async (sql, reason) => {
    const shuffle = await firstShuffle(sql);
    expect(refusal(shuffle, 'salt')).toMatch(reason);
    expect(refusal(shuffle, 'isolate')).toMatch(reason);
  });
});
