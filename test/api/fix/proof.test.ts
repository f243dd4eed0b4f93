// Each pair of texts is equal, or not, by the meaning of SQL.
import { mkdirSync, writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { writeParquet } from '../../support/duckdb.js';
import { prove } from '../../support/prove.js';
import { scratchFolder } from '../../support/scratch.js';

const scratch = scratchFolder();
const check = (before: string, after: string) => prove(before, after, scratch('lake'));

beforeAll(async () => {
  mkdirSync(scratch('lake'));
  await writeParquet(
    scratch('lake', 't.parquet'),
    `SELECT i::INT AS id, (CASE WHEN i % 3 > 0 THEN 0 ELSE i % 20 END)::INT AS k, (i // 40)::INT AS ts,
       CASE WHEN i % 7 > 0 THEN (hash(i) % 50)::INT END AS n, 'v' || hash(i, 1) % 90 AS s,
       (hash(i, 2) % 100000)::DOUBLE / 777 AS x, (hash(i, 3) % 20000)::DOUBLE / 1000 AS price,
       CASE WHEN i % 2 = 0 THEN 1 ELSE -1 END * (1e7 + (hash(i, 4) % 1000)::DOUBLE / 7) AS ledger
     FROM range(2000) r(i)`,
  );
  writeFileSync(scratch('lake', 'd.csv'), 'k,name\n0,zero\n3,three\n99,none\n');
});

/** The same rows as `t`, in another order, with other names and in other places. */
const SHUFFLED = `(SELECT ledger, price, x, s, n, ts, k, id FROM t WHERE id % 5 = 3
  UNION ALL SELECT ledger, price, x, s, n, ts, k, id FROM t WHERE id % 5 <> 3) t`;
const onShuffled = (sql: string) => sql.replace('FROM t', `FROM ${SHUFFLED}`);
const inParts = (outer: string, inner: string) =>
  `SELECT k, ${outer} FROM (SELECT k, ${inner} FROM t GROUP BY k, id % 4) GROUP BY k`;
const whole = (items: string) => `SELECT k, ${items} FROM t GROUP BY k`;
const changed = (value: string, column: string) =>
  [
    `SELECT id, ${column} AS v FROM t`,
    `SELECT id, if(id = 8, ${value}, ${column}) AS v FROM t`,
  ] as const;

describe('a fault is found', () => {
  test.each<[string, string, string, RegExp]>([
    ['a lost row', 'SELECT k FROM t', 'SELECT k FROM t WHERE id <> 5', /2,000 rows.* 1,999/],
    ['a duplicate', 'SELECT k FROM t', 'SELECT k FROM t UNION ALL SELECT 0', /2,001/],
    [
      'one value for another that is there',
      'SELECT k FROM t',
      'SELECT if(id = 1, 3, k) k FROM t',
      /"k"/,
    ],
    ['a null for a value', ...changed('NULL', 'k'), /values in "v"/],
    ['a float off by 1e-6', ...changed('x + 1e-6', 'x'), /values in "v"/],
    ['a null for an empty array', ...changed('NULL', 'slice(array(1), 1, 0)'), /"v"/],
    ['a null for a struct of nulls', ...changed('NULL', "named_struct('a', int(NULL))"), /"v"/],
    ['a null for its name', ...changed('array(string(NULL))', "array('NULL')"), /"v"/],
    ['other nesting', ...changed("array('a, b')", "array('a', 'b')"), /"v"/],
    ['a wide -1 for 0', ...changed('-1', 'CAST(k * 0 AS decimal(30,0))'), /"v"/],
    ['another value in a map', ...changed('map(1, 2, 3, 5)', 'map(1, 2, 3, 4)'), /"v"/],
    ['swapped columns', 'SELECT id, k FROM t', 'SELECT k, id FROM t', /Column 1 is "id"/],
    ['swapped values', 'SELECT id, k FROM t', 'SELECT k id, id k FROM t', /"id", "k"/],
    [
      'values in other rows',
      'SELECT id, id v FROM t',
      'SELECT id, 1999 - id v FROM t',
      /other rows/,
    ],
    ['another type', 'SELECT id FROM t', 'SELECT bigint(id) id FROM t', /\(int\).*\(long\)/],
    ['another name', 'SELECT id FROM t', 'SELECT id AS ID FROM t', /"ID"/],
    ['one more column', 'SELECT id FROM t', 'SELECT id, k FROM t', /1 column, .* 2/],
    ['a sum off by 1e-6', whole('sum(x) v'), whole('sum(x) + if(k = 3, 1e-6, 0) v'), /"v"/],
    ['a term off by 1e-6', whole('sum(x) v'), whole('sum(x + if(id = 8, 1e-6, 0)) v'), /"v"/],
    ['a tiny sum doubled', whole('sum(x * 1e-20) v'), whole('sum(x * 2e-20) v'), /"v"/],
    ['a mean of means', whole('avg(x) v'), inParts('avg(p) v', 'avg(x) p'), /"v"/],
    ['an infinite sum', whole('sum(x) v'), whole("sum(if(id = 8, double('inf'), x)) v"), /"v"/],
    [
      'a list for a set',
      whole('collect_set(n) v'),
      inParts('flatten(collect_list(p)) v', 'collect_set(n) p'),
      /"v"/,
    ],
    [
      'an array in another order',
      whole('sort_array(collect_list(n)) v'),
      whole('sort_array(collect_list(n), false) v'),
      /"v"/,
    ],
    [
      'a window cut with no carry',
      'SELECT id, sum(n) OVER (PARTITION BY k ORDER BY ts ROWS UNBOUNDED PRECEDING) v FROM t',
      'SELECT id, sum(n) OVER (PARTITION BY k, ts > 9 ORDER BY ts ROWS UNBOUNDED PRECEDING) v FROM t',
      /"v"/,
    ],
    [
      'rows for peers',
      'SELECT id, last(n) OVER (ORDER BY ts) v FROM t',
      'SELECT id, last(n) OVER (ORDER BY ts ROWS UNBOUNDED PRECEDING) v FROM t',
      /"v"/,
    ],
    [
      'the other end of a sort',
      'SELECT id FROM t ORDER BY ts LIMIT 5',
      'SELECT id FROM t ORDER BY ts DESC LIMIT 5',
      /"id"/,
    ],
    [
      'another argument of a UDF',
      'SELECT id, mine(n) v FROM t',
      'SELECT id, mine(k) v FROM t',
      /"v"/,
    ],
    ['another UDF', 'SELECT id, mine(n) v FROM t', 'SELECT id, yours(n) v FROM t', /"v"/],
    [
      'an error of its own',
      'SELECT id v FROM t',
      'SELECT id + int(1 div k) * 0 v FROM t',
      /fixed query.*zero/,
    ],
    [
      'a setting that changes values',
      'SELECT hour(timestamp_seconds(id)) v FROM t',
      "SET TIME ZONE '+02:00'; SELECT hour(timestamp_seconds(id)) v FROM t",
      /"v"/,
    ],
    [
      'other rows written',
      'INSERT INTO o SELECT id FROM t',
      'INSERT INTO o SELECT id FROM t WHERE id > 0',
      /1,999/,
    ],
    [
      'other rows merged',
      'MERGE INTO t USING d ON t.k = d.k WHEN MATCHED THEN UPDATE SET s = name',
      'MERGE INTO t USING d ON t.k = d.k AND d.k > 0 WHEN MATCHED THEN UPDATE SET s = name',
      /rows/,
    ],
  ])('%s', async (_, before, after, note) => {
    const { outcome, notes } = await check(before, after);
    expect({ outcome, note: notes[0] }).toEqual({
      outcome: 'different',
      note: expect.stringMatching(note),
    });
  });
});

describe('what the query leaves open is no fault', () => {
  const FRAME = 'OVER (PARTITION BY k ORDER BY ts)';
  test.each<[string, RegExp]>([
    [whole('sum(x), avg(ledger), stddev(x), corr(x, ledger)'), /Sums of floats/],
    [
      whole("collect_list(s), collect_set(n)[0], concat_ws(',', collect_list(s)), listagg(s, '-')"),
      /Collected/,
    ],
    [
      whole('first(s), last(n, true), any_value(id), min_by(id, ts), max_by(s, n), mode(n)'),
      /any of several/,
    ],
    ['SELECT id, s FROM t LIMIT 7', /LIMIT/],
    ['SELECT id, s FROM t ORDER BY k LIMIT 7 OFFSET 2', /LIMIT/],
    ['SELECT name, (SELECT s FROM t WHERE id > 9 LIMIT 1 OFFSET 5) FROM d', /LIMIT/],
    [
      `SELECT s, row_number() ${FRAME}, lag(n) ${FRAME}, ntile(7) ${FRAME}, rank() ${FRAME} FROM t`,
      /tie/,
    ],
    [
      `SELECT id, last(n, true) ${FRAME}, first(s) ${FRAME}, nth_value(n, 2) IGNORE NULLS ${FRAME} FROM t`,
      /tie/,
    ],
    [
      `SELECT id, collect_list(n) ${FRAME}, collect_set(n) ${FRAME}, mode(n) ${FRAME} FROM t WHERE ts < 4`,
      /tie/,
    ],
    ['SELECT id, sum(x) OVER (ORDER BY ts ROWS 3 PRECEDING) FROM t', /tie/],
    [`SELECT id FROM (SELECT id, row_number() ${FRAME} r FROM t) WHERE r = 1`, /tie/],
    [
      'SELECT id, rand(), randn(), uuid(), monotonically_increasing_id() FROM t WHERE rand() < 0.5',
      /Random/,
    ],
    ['SELECT id, current_timestamp(), current_date(), localtimestamp() FROM t', /current time/],
    [
      'SELECT id, upper(mine(n, s)), mine(x).part, transform(mine(id), e -> e + k) FROM t ORDER BY 2',
      /does not know/,
    ],
    [whole('sum(mine(n)), first(mine(s)), own_aggregate(s)'), /does not know/],
    ['SELECT mine(n) FROM t UNION ALL SELECT name FROM d', /does not know/],
  ])('%s', async (sql, note) => {
    const { outcome, notes } = await check(sql, onShuffled(sql));
    expect({ outcome, notes: notes.join(' ') }).toEqual({
      outcome: 'same',
      notes: expect.stringMatching(note),
    });
  });

  test.each<[string, string, string]>([
    [
      'partial sums',
      whole('sum(x) v, avg(x) w'),
      inParts('sum(p) v, sum(p) / sum(c) w', 'sum(x) p, count(x) c'),
    ],
    [
      'partial sums that cancel',
      whole('sum(ledger) * 100 v'),
      inParts('sum(p) * 100 v', 'sum(ledger) p'),
    ],
    [
      'partial sums in a struct',
      whole("named_struct('a', array(sum(x)), 'b', 1) v"),
      inParts("named_struct('a', array(sum(p)), 'b', 1) v", 'sum(x) p'),
    ],
    [
      'rounded partial sums',
      'SELECT CAST(sum(price) AS decimal(9,2)) v, round(sum(price), 2) w FROM t GROUP BY id div 8',
      'SELECT CAST(sum(p) AS decimal(9,2)) v, round(sum(p), 2) w FROM (SELECT id div 8 g, sum(price) p FROM t GROUP BY 1, id % 3) GROUP BY g',
    ],
    [
      'partial sums that are compared',
      'SELECT count(*) c FROM (SELECT sum(price) v FROM t GROUP BY id div 8) a JOIN (SELECT sum(price) v FROM t GROUP BY id div 8) b USING (v)',
      'SELECT count(*) c FROM (SELECT sum(price) v FROM t GROUP BY id div 8) a JOIN (SELECT sum(p) v FROM (SELECT id div 8 g, sum(price) p FROM t GROUP BY 1, id % 3) GROUP BY g) b USING (v)',
    ],
    [
      'lists in parts',
      whole('collect_list(s) v, collect_set(n)[0] w'),
      inParts(
        'flatten(collect_list(p)) v, array_distinct(flatten(collect_list(q)))[0] w',
        'collect_list(s) p, collect_set(n) q',
      ),
    ],
    [
      'picks in parts',
      whole('first(s) v, max_by(id, n) w'),
      inParts('first(p) v, max_by(q, m) w', 'first(s) p, max_by(id, n) q, max(n) m'),
    ],
    [
      'entries in another order',
      'SELECT array(map(1, id, 2, k)) v FROM t',
      'SELECT array(map(2, k, 1, id)) v FROM t',
    ],
    [
      'zeros of either sign',
      'SELECT x * 0 v, array(x * 0) w FROM t',
      'SELECT -x * 0 v, array(-x * 0) w FROM t',
    ],
    [
      'tied rows whose columns are moved and wrapped',
      `SELECT x, lag(s) ${FRAME} v, lag(n * 2) ${FRAME} w, row_number() ${FRAME} r FROM t`,
      `SELECT x, w.s v, v.m w, r FROM (
         SELECT x, lag(struct(m)) ${FRAME} v, lag(struct(s)) ${FRAME} w, row_number() ${FRAME} r
         FROM (SELECT n * 2 m, x, ts, s, k FROM t))`,
    ],
    [
      'a running sum in slices',
      'SELECT id, sum(ledger) OVER (PARTITION BY k ORDER BY ts ROWS UNBOUNDED PRECEDING) v FROM t',
      `WITH sliced AS (SELECT ts div 10 slice, * FROM t),
       carried AS (SELECT k, slice, sum(sum(ledger)) OVER (PARTITION BY k ORDER BY slice ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) c FROM sliced GROUP BY k, slice)
       SELECT id, coalesce(c, 0) + sum(ledger) OVER (PARTITION BY k, slice ORDER BY ts ROWS UNBOUNDED PRECEDING) v FROM sliced JOIN carried USING (k, slice)`,
    ],
  ])('%s', async (_, before, after) => {
    expect(await check(before, after)).toMatchObject({ outcome: 'same' });
  });
});

test('a salted join gives the same rows, with nothing to note', async () => {
  const salted = `SELECT id, name FROM t LEFT JOIN (SELECT *, explode(sequence(0, 3)) salt FROM d) d
    ON t.k = d.k AND salt = pmod(xxhash64(id), 4)`;
  expect(await check('SELECT id, name FROM t LEFT JOIN d ON t.k = d.k', salted)).toEqual({
    engine: 'duckdb',
    outcome: 'same',
    rowsBefore: 2000,
    rowsAfter: 2000,
    notes: [],
  });
});

test('an empty result is said to show little', async () => {
  const sql = 'SELECT id FROM t WHERE id < 0';
  expect((await check(sql, sql)).notes).toEqual([expect.stringMatching(/shows little/)]);
});

test('a band join with no key is proven, however many its pairs', async () => {
  const sql = `SELECT a.id FROM range(60000) a JOIN (SELECT id lo, id + 1 hi FROM range(60000)) b ON a.id BETWEEN lo AND hi`;
  expect(await check(sql, sql)).toMatchObject({ outcome: 'same', rowsBefore: 119_999 });
});

test.each<[string, string, string | null, RegExp]>([
  [
    'a UDF in a filter',
    'SELECT id FROM (SELECT id, mine(n) v FROM t) WHERE v > 1',
    null,
    /mine\(\).*Compute the value/,
  ],
  ['a UDF in a key', 'SELECT DISTINCT mine(n) FROM t', null, /mine\(\)/],
  ['a UDF under EXCEPT', 'SELECT mine(n) FROM t EXCEPT SELECT name FROM d', null, /mine\(\)/],
  [
    'a UDF summed in parts',
    whole('sum(mine(n)) v'),
    inParts('sum(p) v', 'sum(mine(n)) p'),
    /--engine spark/,
  ],
  [
    'a join too large',
    'SELECT a.id FROM range(100000) a JOIN range(100000) b ON a.id % 2 = b.id % 2',
    null,
    /5,000,000,000 pairs/,
  ],
  ['a query that fails', 'SELECT id / k FROM t', null, /as it is: division by zero/],
])('%s is unproven', async (_, before, after, note) => {
  expect(await check(before, after ?? before)).toMatchObject({
    outcome: 'unproven',
    rowsBefore: null,
    notes: [expect.stringMatching(note)],
  });
});
