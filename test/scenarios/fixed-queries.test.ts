// `fix` on jobs whose logic a stand-in would lose. Expected counts come from the tables' recipes, or
// from plain DuckDB SQL over the same files.
import { readFileSync, writeFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { check, fixQuery } from '../../dist/js/index.js';
import type { QueryFixOptions } from '../../src/index.js';
import { scratchFolder } from '../support/scratch.js';
import { countIn, writeLake } from './lake.js';

const path = scratchFolder();
beforeAll(() => writeLake(path('lake')));

const CONF = {
  'spark.sql.autoBroadcastJoinThreshold': '-1',
  // Small splits give these small tables several map tasks.
  'spark.sql.files.maxPartitionBytes': '200k',
};
const NO_AQE = { ...CONF, 'spark.sql.adaptive.enabled': 'false' };

type Options = Pick<QueryFixOptions, 'conf' | 'scale' | 'tableScale'>;

let files = 0;
function jobOf(sql: string, options: Options) {
  const query = path(`${++files}.sql`);
  writeFileSync(query, sql);
  return { query, tables: path('lake'), conf: CONF, scale: 5000, ...options };
}

const passes = async (sql: string, options: Options) => (await check(jobOf(sql, options))).passed;
const fix = (sql: string, options: Options = {}) => fixQuery({ ...jobOf(sql, options), runs: 1 });

interface Scenario {
  readonly name: string;
  readonly sql: string;
  readonly options?: Options;
  /** The result's rows, or DuckDB's SQL for them. */
  readonly rows: number | string;
  /** What the job would be another without. */
  readonly keeps?: readonly string[];
  readonly strategy?: RegExp;
}

const JOINED = 'FROM events e JOIN labels l ON e.k = l.k';
const PERIOD = 'f.origin = p.origin AND f.ts BETWEEN p.valid_from AND p.valid_to';
const NEAR = 'a.line = b.line AND abs(a.size - b.size) <= 2';
const PREFIX = 'substr(a.name, 1, 4) = substr(b.name, 1, 4)';
const LARGE_LABELS = { tableScale: { labels: 5000 } };

const SCENARIOS: Scenario[] = [
  {
    name: 'a join whose hot key an earlier join lets through',
    sql: `SELECT f.id, l.name FROM flights f
JOIN airports p ON f.dest = p.faa AND p.tz = -8
JOIN airlines l ON f.carrier = l.carrier`,
    options: { conf: NO_AQE, scale: 50_000, tableScale: { events: 1 } },
    rows: 9000,
    keeps: ['p.tz = -8'],
  },
  {
    name: 'a left join on a range',
    sql: `SELECT f.id, p.valid_to FROM flights f\nLEFT JOIN periods p ON ${PERIOD}`,
    options: { conf: NO_AQE },
    rows: 30_000,
    keeps: ['LEFT JOIN', 'f.ts BETWEEN p.valid_from AND p.valid_to'],
  },
  {
    name: 'a join within a tolerance',
    sql: `SELECT a.size, b.size AS near FROM parts a\nJOIN parts b ON ${NEAR}`,
    options: { scale: 1000 },
    rows: `$parts a JOIN $parts b ON ${NEAR}`,
    keeps: ['abs(a.size - b.size) <= 2'],
    strategy: /bin/,
  },
  {
    name: 'a running sum and a lag',
    sql: `SELECT sum(id) OVER w AS total, lag(id) OVER w AS previous
FROM events WINDOW w AS (PARTITION BY k ORDER BY id)`,
    rows: 60_000,
    keeps: ['sum(', 'lag('],
    strategy: /isolate/,
  },
  {
    name: 'a value filled forward',
    sql: 'SELECT id, last(meta, true) OVER (PARTITION BY k ORDER BY id) AS filled FROM events',
    rows: 60_000,
    strategy: /isolate/,
  },
  {
    name: 'a window with no key',
    sql: 'SELECT id, sum(k) OVER (ORDER BY note) AS total FROM events',
    rows: 60_000,
    strategy: /isolate/,
  },
  {
    name: 'an array exploded, then joined',
    sql: `SELECT id, weight
FROM (SELECT id, tag FROM flights LATERAL VIEW explode(tags) t AS tag) JOIN topics USING (tag)`,
    options: { conf: NO_AQE },
    rows: 60_000,
  },
  {
    name: 'a join whose partitioning an aggregate reuses',
    sql: `SELECT e.k, count(e.note), max(l.label) ${JOINED} GROUP BY e.k`,
    options: LARGE_LABELS,
    rows: '(SELECT DISTINCT k FROM $events JOIN $labels USING (k))',
  },
  {
    name: 'a join to a side that is already partitioned',
    sql: `SELECT e.note, l.label FROM events e
JOIN (SELECT k, max(label) AS label FROM labels GROUP BY k) l ON e.k = l.k`,
    options: LARGE_LABELS,
    rows: '$events JOIN $labels USING (k)',
  },
  {
    name: 'a join on a JSON lookup that is mostly null',
    sql: `SELECT r.ref, d.rid FROM refs r RIGHT JOIN docs d ON r.ref = get_json_object(d.doc, '$.ref')`,
    options: { conf: NO_AQE, scale: 50_000, tableScale: { refs: 50_000 } },
    rows: 20_000,
    strategy: /nulls/,
  },
  {
    name: 'a join on a prefix',
    sql: `SELECT a.id, b.id AS other FROM towns a JOIN towns b ON ${PREFIX}`,
    options: { scale: 300 },
    rows: `$towns a JOIN $towns b ON ${PREFIX}`,
    keeps: [PREFIX],
  },
  {
    name: 'an EXCEPT whose nulls match',
    sql: 'SELECT c FROM sparse EXCEPT SELECT c FROM sparse WHERE n > 5000',
    options: { scale: 50_000 },
    rows: 501,
    strategy: /dedupe/,
  },
];

test.each(SCENARIOS)('$name', async ({ sql, options = {}, rows, keeps = [], strategy = /./ }) => {
  expect(await passes(sql, options)).toBe(false);
  const { fixed, fixes, unfixed, proof } = await fix(sql, options);
  expect(unfixed).toEqual([]);
  expect(fixes[0].strategy).toMatch(strategy);
  const expected = typeof rows === 'number' ? rows : await countIn(path('lake'), rows);
  expect(proof).toMatchObject({ outcome: 'same', rowsBefore: expected, rowsAfter: expected });
  for (const text of keeps) expect(fixed).toContain(text);
  expect(await passes(fixed!, options), fixed).toBe(true);
  expect(await fix(fixed!, options)).toMatchObject({ fixes: [], diff: '', proof: null });
});

test('the first row of each key is left alone, since Spark limits each map task', async () => {
  const sql = `SELECT * FROM (SELECT *, row_number() OVER (PARTITION BY origin ORDER BY ts DESC) AS n
FROM flights) WHERE n = 1`;
  expect(await fix(sql)).toMatchObject({ fixes: [], unfixed: [], diff: '', fixed: sql });
});

test('an exact percentile of a computed key is not split, and the report says why', async () => {
  const sql = `SELECT id, percentile(delay, 0.5) OVER (PARTITION BY lower(trim(typed)) ORDER BY id)
FROM flights`;
  const { diff, unfixed } = await fix(sql);
  expect(diff).toBe('');
  expect(unfixed).toMatchObject([{ key: ['lower(trim(typed))'] }]);
  expect(JSON.stringify(unfixed)).toContain('percentile');
});

test('a MERGE keeps its statement whole, and its file is not written', async () => {
  const sql = `MERGE INTO events t USING labels s ON t.k = s.k
WHEN MATCHED THEN UPDATE SET note = s.label WHEN NOT MATCHED THEN INSERT (k) VALUES (s.k)`;
  const job = jobOf(sql, { conf: NO_AQE });
  const { fixed, fixes, unfixed } = await fixQuery({ ...job, runs: 1 });
  expect([...fixes, ...unfixed].map(({ label }) => label)).toEqual(['merge']);
  expect(fixed).toContain(sql);
  expect(readFileSync(job.query, 'utf8')).toBe(sql);
});
