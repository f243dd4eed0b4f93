import { beforeAll, describe, expect, it } from 'vitest';
import { writeParquet } from '../support/duckdb.js';
import { scratchFolder } from '../support/scratch.js';
import { keyRows, lastProfile, NO_BROADCAST, profilesOf, runQuery } from './queries.js';

const at = scratchFolder();

beforeAll(async () => {
  await writeParquet(
    at('a.parquet'),
    `FROM (VALUES (1, 10), (1, 20), (2, 30), (3, NULL), (NULL, 50)) t(k, x)`,
  );
  await writeParquet(
    at('b.parquet'),
    `FROM (VALUES (1, 15), (1, 5), (2, 99), (4, 7), (NULL, 8)) t(k, y)`,
  );
  await writeParquet(
    at('lists.parquet'),
    `FROM (VALUES (1, ['p', NULL], MAP {'u': 7}), (2, [], MAP {}), (3, NULL, NULL)) t(k, items, pairs)`,
  );
});

/** The rows that the query gives, as the keys of a shuffle after it. */
async function resultOf(query: string, keys: string, conf = {}) {
  const sql = `SELECT * FROM (${query}) q DISTRIBUTE BY ${keys}`;
  return keyRows((await lastProfile(at(), sql, { conf })).left);
}

const once = (...keys: string[]) => Object.fromEntries(keys.map((key) => [key, 1]));

describe.each([
  ['broadcast', {}],
  ['shuffled', NO_BROADCAST],
])('a %s join', (_, conf) => {
  const MATCHED = ['10|15', '10|5', '20|15', '20|5', '30|99'];
  const TESTED = ['10|15', '20|15', '20|5', '30|99'];
  const TEST = 'a.k = b.k AND x + y > 20';

  it.each([
    ['inner', 'a.k = b.k', MATCHED],
    ['left', 'a.k = b.k', [...MATCHED, 'null|null', '50|null']],
    ['right', 'a.k = b.k', [...MATCHED, 'null|7', 'null|8']],
    ['full', 'a.k = b.k', [...MATCHED, 'null|null', '50|null', 'null|7', 'null|8']],
    ['inner', 'a.k <=> b.k', [...MATCHED, '50|8']],
    ['inner', TEST, TESTED],
    ['left', TEST, [...TESTED, 'null|null', '50|null']],
    ['left', 'a.k = b.k AND x < y', ['10|15', '30|99', '20|null', 'null|null', '50|null']],
    ['right', 'a.k = b.k AND x + y > 30', ['20|15', '30|99', 'null|5', 'null|7', 'null|8']],
    [
      'full',
      'a.k = b.k AND x + y > 40',
      [
        '30|99',
        '10|null',
        '20|null',
        'null|null',
        '50|null',
        'null|15',
        'null|5',
        'null|7',
        'null|8',
      ],
    ],
    ['inner', 'x + 4 < y', ['10|15', '10|99', '20|99', '30|99', '50|99']],
  ])('%s on %s', async (how, on, rows) => {
    const query = `SELECT x, y FROM a ${how} JOIN b ON ${on}`;
    expect(await resultOf(query, 'x, y', conf)).toEqual(once(...rows));
  });

  it.each([
    ['k IN (SELECT k FROM b)', ['10', '20', '30']],
    ['k NOT IN (SELECT k FROM b)', []],
    ['k NOT IN (SELECT k FROM b WHERE y > 10)', ['null']],
    ['k NOT IN (SELECT k FROM b WHERE y > 100)', ['10', '20', '30', 'null', '50']],
    ['NOT EXISTS (SELECT 1 FROM b WHERE a.k = b.k)', ['null', '50']],
    ['EXISTS (SELECT 1 FROM b WHERE a.k = b.k AND x + y > 30)', ['20', '30']],
    ['NOT EXISTS (SELECT 1 FROM b WHERE a.k = b.k AND x < y)', ['20', 'null', '50']],
    ['x = 50 OR EXISTS (SELECT 1 FROM b WHERE a.k = b.k AND y > 50)', ['30', '50']],
    ['x = 50 OR EXISTS (SELECT 1 FROM b WHERE a.k = b.k AND x + y = 35)', ['20', '50']],
    ['x > (SELECT avg(y) FROM b)', ['30', '50']],
  ])('where %s', async (test, rows) => {
    expect(await resultOf(`SELECT x FROM a WHERE ${test}`, 'x', conf)).toEqual(once(...rows));
  });

  it.each([
    ['SELECT x, y FROM a FULL JOIN b ON a.k = b.k + 0', 9, undefined],
    [`SELECT x, y FROM a JOIN b ON ${TEST}`, 5, 4],
    ['SELECT x, y FROM a CROSS JOIN b', 25, undefined],
    ['SELECT x FROM a WHERE k NOT IN (SELECT k FROM b)', 0, undefined],
    ['SELECT x FROM a WHERE k NOT IN (SELECT k FROM b WHERE y > 10)', 1, undefined],
    ['SELECT x FROM a WHERE x = 50 OR k IN (SELECT k FROM b)', 5, undefined],
  ])('counts the output of %s', async (sql, outputRows, returnedRows) => {
    const { join } = await lastProfile(at(), sql, { conf });
    expect([join!.outputRows.value, join!.returnedRows]).toEqual([outputRows, returnedRows]);
  });
});

describe('the rows of', () => {
  it.each<[string, string, Record<string, number>]>([
    ['SELECT count(x) n FROM a GROUP BY k', 'n', { 2: 1, 1: 2, 0: 1 }],
    ['SELECT count(*) n FROM a WHERE x > 99', 'n', { 0: 1 }],
    [
      'SELECT k, sum(x) s FROM a WHERE k < 3 GROUP BY ROLLUP (k)',
      'k, s',
      once('1|30', '2|30', 'null|60'),
    ],
    ['SELECT k FROM a UNION ALL SELECT k FROM b', 'k', { 1: 4, 2: 2, 3: 1, 4: 1, null: 2 }],
    [
      'SELECT k + 1 j FROM (SELECT k FROM a INTERSECT SELECT k FROM b)',
      'j',
      once('2', '3', 'null'),
    ],
    [
      'SELECT k + 1 j FROM (SELECT k FROM a EXCEPT ALL SELECT k FROM b WHERE y > 10)',
      'j',
      { 2: 1, 4: 1, null: 1 },
    ],
    ['SELECT x FROM a ORDER BY x LIMIT 2', 'x', once('null', '10')],
    ['SELECT k FROM a ORDER BY x DESC LIMIT 2 OFFSET 1', 'k', once('2', '1')],
    [
      'SELECT x, rank() OVER (ORDER BY k) r FROM a',
      'x, r',
      once('50|1', '10|2', '20|2', '30|4', 'null|5'),
    ],
    [
      'SELECT x FROM (SELECT x, row_number() OVER (PARTITION BY k ORDER BY x DESC) r FROM a) WHERE r = 1',
      'x',
      once('20', '30', 'null', '50'),
    ],
    [
      'SELECT k, item FROM lists LATERAL VIEW explode(items) e AS item',
      'k, item',
      once('1|p', '1|null'),
    ],
    [
      'SELECT k, p FROM lists LATERAL VIEW OUTER posexplode(items) e AS p, item',
      'k, p',
      once('1|0', '1|1', '2|null', '3|null'),
    ],
    [
      'SELECT name, v FROM lists LATERAL VIEW OUTER explode(pairs) e AS name, v',
      'name, v',
      { 'u|7': 1, 'null|null': 2 },
    ],
    ['SELECT id FROM range(10, 0, -4)', 'id', once('10', '6', '2')],
    [`SELECT v FROM VALUES ('it\\'s'), (NULL) t(v)`, 'v', once("it's", 'null')],
    ['SELECT items FROM lists', 'items', once('["p",null]', '[]', 'null')],
  ])('%s', async (query, keys, rows) => {
    expect(await resultOf(query, keys)).toEqual(rows);
  });
});

describe('an unknown function', () => {
  it('stops nothing while it is only carried along', async () => {
    const sql = `SELECT n, max(u) FROM (SELECT my_udf(max(x)) u, count(*) n FROM a GROUP BY k) GROUP BY n`;
    expect(keyRows((await lastProfile(at(), sql)).left)).toEqual({ 1: 3, 2: 1 });
  });

  it('spoils only the shuffle that depends on it', async () => {
    const sql = `SELECT count(*) FROM (SELECT my_udf(max(x)) u FROM a GROUP BY k) GROUP BY u`;
    const { results } = await runQuery(at(), sql);
    expect(results.map((result) => 'reason' in result)).toEqual([false, true]);
  });
});

it('draws random values once', async () => {
  const sql = `SELECT *, count(*) OVER (PARTITION BY r + 1) FROM
    (SELECT r, count(*) OVER (PARTITION BY r) n FROM (SELECT cast(rand() * 50 AS int) r FROM range(1000)))`;
  const [first, second] = (await profilesOf(at(), sql)).map(({ left }) => keyRows(left));
  const shifted = Object.entries(first!).map(([key, rows]) => [Number(key) + 1, rows]);
  expect(Object.keys(first!).length).toBeGreaterThan(40);
  expect(second).toEqual(Object.fromEntries(shifted));
});
