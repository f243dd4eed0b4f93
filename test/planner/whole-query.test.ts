// What the planner says of a query beside its exchanges. The tables are small enough to count by eye.
import { mkdirSync, statSync, writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { analyzeQuery } from '../../src/index.js';
import { duckdb, sqlText } from '../support/duckdb.js';
import { scratchFolder } from '../support/scratch.js';

const inScratch = scratchFolder();

/** Of 1,000 visits, 700 have no user among the 300. Every tenth user has no team. */
beforeAll(() =>
  duckdb(`
    COPY (SELECT i AS user_id, i % 50 AS page, if(i % 10 = 0, 'x', i::varchar) AS code, {a: if(i < 900, NULL, i)} AS s
      FROM range(1000) t(i)) TO ${sqlText(inScratch('visits.parquet'))};
    COPY (SELECT i AS user_id, if(i % 10 = 0, NULL, i) AS team FROM range(300) t(i))
      TO ${sqlText(inScratch('users.parquet'))}`),
);

function analysed(sql: string, conf: Record<string, string> = {}) {
  writeFileSync(inScratch('query.sql'), sql);
  return analyzeQuery({
    query: inScratch('query.sql'),
    tables: inScratch(),
    conf: { 'spark.sql.autoBroadcastJoinThreshold': '-1', ...conf },
  });
}

const lastOf = async (sql: string) =>
  (await analysed(sql)).shuffles.toSorted((a, b) => b.id - a.id)[0]!;
const JOINED = 'FROM visits v\nLEFT JOIN users u USING (user_id)\n';

describe('the origin of a hot value', () => {
  test.each([
    ['an outer join', `SELECT * ${JOINED}DISTRIBUTE BY team`, /^made by the left join on line 2/],
    [
      'an outer join, through a function',
      `SELECT * ${JOINED}DISTRIBUTE BY abs(team)`,
      /^made by the left join on line 2/,
    ],
    [
      'the column, where the join matched',
      `SELECT * ${JOINED}WHERE user_id < 300 DISTRIBUTE BY team`,
      /^read from users\.team$/,
    ],
    [
      'a default',
      `SELECT * ${JOINED}DISTRIBUTE BY coalesce(team, -1)`,
      /^made by coalesce\(\) on line 3$/,
    ],
    [
      'a cast that fails',
      'SELECT * FROM visits\nDISTRIBUTE BY try_cast(code AS int)',
      /^made by the cast on line 2$/,
    ],
    ['a member', 'SELECT page FROM visits DISTRIBUTE BY s.a', /^read from s\.a/],
    [
      'one branch of a union',
      'SELECT * FROM (SELECT user_id AS k FROM visits UNION ALL SELECT team FROM users) DISTRIBUTE BY k',
      /^read from users\.team$/,
    ],
    [
      'a rollup',
      'SELECT * FROM (SELECT page, user_id FROM visits\nGROUP BY CUBE (page, user_id)) DISTRIBUTE BY page',
      /^made by the grouping sets on line 2$/,
    ],
  ])('is %s', async (_, sql, message) => {
    expect((await lastOf(sql)).origins[0]!.message).toMatch(message);
  });
});

describe('an unknown function spoils', () => {
  test.each([
    [
      'nothing when it is only carried',
      `SELECT page, f(team) AS x ${JOINED}DISTRIBUTE BY page`,
      [],
    ],
    [
      'the shuffle that it is the key of',
      `SELECT * ${JOINED}DISTRIBUTE BY f(team)`,
      ['distribute by'],
    ],
    [
      'all that follows a filter',
      'SELECT page, count(*) FROM visits v JOIN users u USING (user_id) WHERE f(code) GROUP BY page',
      ['join', 'group by'],
    ],
    [
      'no shuffle before a filter that cannot be pushed down',
      `SELECT page, count(*) ${JOINED}WHERE f(team, code) GROUP BY page`,
      ['group by'],
    ],
    [
      'what is keyed by a window over it',
      'SELECT * FROM (SELECT rank() OVER (PARTITION BY page ORDER BY f(code)) AS r FROM visits) DISTRIBUTE BY r',
      ['distribute by'],
    ],
    [
      'what a subquery with it filters',
      'SELECT * FROM visits WHERE page > (SELECT max(f(team)) FROM users) DISTRIBUTE BY page',
      ['distribute by'],
    ],
  ])('%s', async (_, sql, labels) => {
    expect((await analysed(sql)).unanalysed.map(({ label }) => label)).toEqual(labels);
  });
});

describe('counts are labelled as estimates', () => {
  test.each([
    ['by a random key', 'SELECT * FROM visits DISTRIBUTE BY floor(rand() * 4)', /rand\(\)/],
    [
      'after a limit with no order',
      'SELECT * FROM (SELECT * FROM visits LIMIT 9) DISTRIBUTE BY page',
      /LIMIT/,
    ],
  ])('%s', async (_, sql, cause) => {
    expect((await lastOf(sql)).estimated).toMatch(cause);
  });

  test('with bounds that hold the expected count, for rand()', async () => {
    const { keys } = await lastOf('SELECT * FROM range(40000) DISTRIBUTE BY rand() < 0.25');
    const { low, high } = keys.top[1]!.rowsBounds!;
    // The count's standard error is 87, so this allows for five.
    expect([low < 10_160, high > 9840, high - low < 600]).toEqual([true, true, true]);
  });

  test.each([
    'SELECT page, rand() AS r FROM visits DISTRIBUTE BY page',
    'SELECT * FROM (SELECT * FROM visits ORDER BY user_id LIMIT 9) DISTRIBUTE BY page',
  ])('but not in %s', async (sql) => {
    expect((await lastOf(sql)).estimated).toBeUndefined();
  });
});

test.each([
  ['a sort', 'SELECT * FROM visits ORDER BY page', /sort by page .* not analysed/],
  ['a COALESCE(1)', 'SELECT /*+ COALESCE(1) */ * FROM visits', /to a single task/],
  [
    'a partitioned write',
    'INSERT INTO t PARTITION (page) SELECT code, page FROM visits',
    /add one by page/,
  ],
])('%s, which has no listed shuffle, gets a note', async (_, sql, note) => {
  const { shuffles, notes } = await analysed(sql);
  expect(shuffles).toEqual([]);
  expect(notes.join('\n')).toMatch(note);
});

test('a join in WHERE is shown at its keys', async () => {
  const { at } = await lastOf(
    'SELECT page\nFROM visits v, users u\nWHERE page > 1\n  AND v.user_id = u.user_id',
  );
  expect([at.line, at.column]).toEqual([4, 7]);
});

test("only a Delta log tells the planner that a filter leaves few of a table's files", async () => {
  const days = [1, 2, 3, 4];
  const fileOf = (day: number) => `day=${day}/part.parquet`;
  for (const table of ['plain', 'logged'])
    for (const day of days) {
      mkdirSync(inScratch(table, `day=${day}`), { recursive: true });
      await duckdb(
        `COPY (SELECT i AS page, md5(i::varchar) AS title FROM range(2000) t(i)) TO ${sqlText(inScratch(table, fileOf(day)))}`,
      );
    }
  const size = statSync(inScratch('logged', fileOf(1))).size;
  const fields = Object.entries({ page: 'long', title: 'string', day: 'integer' }).map(
    ([name, type]) => ({ name, type }),
  );
  const actions = [
    { protocol: { minReaderVersion: 1 } },
    {
      metaData: {
        schemaString: JSON.stringify({ type: 'struct', fields }),
        partitionColumns: ['day'],
      },
    },
    ...days.map((day) => ({
      add: { path: fileOf(day), size, partitionValues: { day: String(day) } },
    })),
  ];
  mkdirSync(inScratch('logged', '_delta_log'));
  writeFileSync(
    inScratch('logged', '_delta_log', `${'0'.repeat(20)}.json`),
    actions.map((action) => JSON.stringify(action)).join('\n'),
  );
  const rightSide = async (table: string) => {
    const { shuffles } = await analysed(
      `SELECT title FROM visits v LEFT JOIN ${table} p ON p.page = v.page + 1 AND p.day = 2`,
      { 'spark.sql.autoBroadcastJoinThreshold': String(2 * size) },
    );
    return [shuffles[0]!.inputs[1]!.delivery, shuffles[0]!.join!.other.keys.rows];
  };
  expect(await rightSide('plain')).toEqual(['shuffled', 2000]);
  expect(await rightSide('logged')).toEqual(['broadcast', 2000]);
});
