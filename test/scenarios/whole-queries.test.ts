// Jobs whose skew shows only in the whole query. Expected counts come from the tables' recipes, or
// from plain DuckDB SQL over the same files.
import { writeFileSync } from 'node:fs';
import { beforeAll, expect, test } from 'vitest';
import { analyze, analyzeQuery } from '../../dist/js/index.js';
import type { QueryOptions, ShuffleAnalysis } from '../../src/index.js';
import { scratchFolder } from '../support/scratch.js';
import { countIn, writeLake } from './lake.js';

const path = scratchFolder();
const NO_BROADCAST = { 'spark.sql.autoBroadcastJoinThreshold': '-1' };
const FORCE = 'spark.sql.adaptive.forceOptimizeSkewedJoin';

beforeAll(() => writeLake(path('lake')));

let files = 0;
async function shufflesOf(sql: string, options: Partial<QueryOptions> = {}) {
  const query = path(`${++files}.sql`);
  writeFileSync(query, sql);
  // Small splits give these small tables several map tasks.
  const conf = { ...NO_BROADCAST, 'spark.sql.files.maxPartitionBytes': '200k', ...options.conf };
  const report = await analyzeQuery({ query, tables: path('lake'), ...options, conf });
  expect(report.unanalysed).toEqual([]);
  return report.shuffles as ShuffleAnalysis[];
}

const count = (from: string) => countIn(path('lake'), from);
const rules = ({ findings }: ShuffleAnalysis) => findings.map(({ rule }) => rule);
const advised = ({ plan }: ShuffleAnalysis) => plan.flatMap(({ strategies }) => strategies);
const refusal = ({ rejected }: ShuffleAnalysis, id: string) =>
  rejected.find(({ strategy }) => strategy === id)?.reason;
const joinOf = (shuffles: ShuffleAnalysis[]) => shuffles.find(({ join }) => join)!;

test("a later join has the keys that an earlier one lets through, not the table's", async () => {
  const shuffles = await shufflesOf(`SELECT f.id, l.name FROM flights f
    JOIN airports p ON f.dest = p.faa AND p.tz = -8
    JOIN airlines l ON f.carrier = l.carrier`);
  const { keys, severity } = shuffles.find(({ at }) => at.line === 3)!;
  expect(severity).toBe('severe');
  expect(keys.rows).toBe(9000);
  expect(keys.top[0]).toMatchObject({ value: ['UA'], rows: 6000 });
  expect(keys.top.map(({ value }) => value[0])).not.toContain('EV');
});

test('a left join on a range keeps its condition and its unmatched rows', async () => {
  const [shuffle] = await shufflesOf(`SELECT f.id, p.valid_to FROM flights f
    LEFT JOIN periods p ON f.origin = p.origin AND f.ts BETWEEN p.valid_from AND p.valid_to`);
  expect(shuffle.join).toMatchObject({ outputRows: 30000, comparedPairs: 30000 * 90 });
  expect(rules(shuffle)).toContain('range-join');
});

test('a tolerance join tells pairs from rows, and is not said to lack a condition', async () => {
  const on = 'ON a.line = b.line AND abs(a.size - b.size) <= 2';
  const [shuffle] = await shufflesOf(`SELECT a.size, b.size FROM parts a JOIN parts b ${on}`);
  expect(shuffle.join).toMatchObject({
    outputRows: await count(`$parts a JOIN $parts b ${on}`),
    comparedPairs: await count('$parts a JOIN $parts b USING (line)'),
  });
  expect(shuffle.findings.find(({ rule }) => rule === 'range-join')).toMatchObject({
    keys: [['0']],
    advice: expect.stringMatching(/bin/),
  });
  expect(JSON.stringify(shuffle.findings)).not.toMatch(/missing/);
});

const LATEST = `SELECT * FROM (SELECT *, row_number() OVER (PARTITION BY origin ORDER BY ts DESC) AS n
  FROM flights) WHERE n = 1`;

test('the first row of each key needs no remedy from Spark 3.5, which limits each map task', async () => {
  const [shuffle] = await shufflesOf(LATEST);
  expect(shuffle).toMatchObject({
    impact: 'handled',
    plan: [],
    findings: [],
    hurtsFromScale: null,
  });
  expect(shuffle.keys.rows).toBeLessThanOrEqual(3 * shuffle.sizing.inputSplits);
  expect(shuffle.remarks.join()).toMatch(/only its first row/);

  const [older] = await shufflesOf(LATEST, { spark: '3.4' });
  expect(older.keys.rows).toBe(30000);
  expect(advised(older)).toContain('isolate');
});

test.each([
  ['sum, lag', 'sum(id) OVER w AS total, lag(id) OVER w AS before'],
  ['last', 'last(meta, true) OVER w AS filled'],
])("isolate carries a window's own %s", async (names, functions) => {
  const [shuffle] = await shufflesOf(
    `SELECT ${functions} FROM events WINDOW w AS (PARTITION BY k ORDER BY id)`,
  );
  expect(shuffle.keys.top[0]).toMatchObject({ value: ['77'], rows: 36000 });
  expect(shuffle.severity).toBe('severe');
  expect(shuffle.plan[0]!.strategy).toBe('isolate');
  expect(shuffle.plan[0]!.reason).toContain(`carry ${names}`);
});

test('work on whole groups of a computed key gets no remedy that merges', async () => {
  const job = {
    data: path('lake', 'flights.parquet'),
    key: 'lower(trim(typed))',
    op: 'apply' as const,
  };
  const [analysis] = (await analyze(job)).analyses;
  expect(analysis.keys.top[0]).toMatchObject({ value: ['ev'], rows: 15000 });
  expect(analysis.plan).toEqual([]);
});

test("an exploded array is joined by its elements' counts", async () => {
  const [shuffle] = await shufflesOf(`SELECT id, weight
    FROM (SELECT id, tag FROM flights LATERAL VIEW explode(tags) t AS tag) JOIN topics USING (tag)`);
  expect(shuffle.keys.rows).toBe(60000);
  expect(shuffle.keys.top[0]).toMatchObject({ value: ['all'], rows: 30000 });
});

test('a MERGE is the join of its target and its source', async () => {
  const shuffle = joinOf(
    await shufflesOf(`MERGE INTO events t USING labels s ON t.k = s.k
      WHEN MATCHED THEN UPDATE SET note = s.label`),
  );
  const tops = [shuffle.keys.top[0], shuffle.join!.other.keys.top[0]];
  expect(tops).toContainEqual(expect.objectContaining({ value: ['77'], rows: 36000 }));
});

test('a MERGE goes by its name, and is not salted as the same join would be', async () => {
  const [merge] = await shufflesOf(
    `MERGE INTO events t USING labels s ON t.k = s.k
      WHEN MATCHED THEN UPDATE SET note = s.label WHEN NOT MATCHED THEN INSERT (k) VALUES (s.k)`,
    { scale: 2000 },
  );
  expect(merge.label).toBe('merge');
  expect(refusal(merge, 'salt')).toMatch(/would be inserted/);
  const [join] = await shufflesOf(
    'INSERT INTO copy SELECT t.*, label FROM events t RIGHT JOIN labels s ON t.k = s.k',
    { scale: 2000 },
  );
  expect(join.label).toBe('right join');
  expect(advised(join)).toContain('salt');
});

const JOINED = 'FROM events e JOIN labels l ON e.k = l.k';
const LARGE = { scale: 2000 };

test('AQE does not split a join whose partitioning an aggregate reuses, unless forced', async () => {
  const plain = joinOf(await shufflesOf(`SELECT e.note, l.label ${JOINED}`, LARGE));
  expect(plain).toMatchObject({ aqe: { answer: 'yes' }, impact: 'handled' });

  const grouped = `SELECT e.k, count(e.note), max(l.label) ${JOINED} GROUP BY e.k`;
  const reused = joinOf(await shufflesOf(grouped, LARGE));
  expect(reused.aqe).toMatchObject({ answer: 'no', splits: 'no', settings: { [FORCE]: 'true' } });
  expect(reused.impact).toBe('memory');
  expect(reused.plan.find(({ strategy }) => strategy === 'aqe')?.reason).toMatch(
    /takes the hot rows/,
  );

  // Spark 3.5's plan then has a partial aggregate below the new exchange, and 4.3's has none.
  const forced = `SET ${FORCE} = true;\n${grouped}`;
  const older = joinOf(await shufflesOf(forced, { ...LARGE, spark: '3.5' }));
  expect(older).toMatchObject({ aqe: { answer: 'yes' }, impact: 'handled' });
  const newer = joinOf(await shufflesOf(forced, LARGE));
  expect(newer.aqe).toMatchObject({ answer: 'borderline', splits: 'yes' });
  expect(newer.impact).not.toBe('handled');
});

test('a forced split does not help a window that reuses the partitioning', async () => {
  const sql = `SELECT l.label, lag(e.note) OVER (PARTITION BY e.k ORDER BY e.id) ${JOINED}`;
  const shuffle = joinOf(await shufflesOf(sql, { ...LARGE, conf: { [FORCE]: 'true' } }));
  expect(shuffle).toMatchObject({
    impact: 'memory',
    aqe: { answer: 'no', splits: 'yes' },
    plan: [],
  });
});

// Spark 4.3's final plans read the streamed side "local" in the first, and "coalesced" in the second.
test.each([
  [`SELECT e.note, l.label ${JOINED}`, true],
  [`SELECT e.k, max(e.note), max(l.label) ${JOINED} GROUP BY e.k`, false],
])('a late broadcast ends the skew of %s: %s', async (sql, isMended) => {
  const conf = { 'spark.sql.adaptive.autoBroadcastJoinThreshold': '10m' };
  const shuffle = joinOf(await shufflesOf(sql, { ...LARGE, conf }));
  expect(shuffle.sparkDefault.includes('broadcast')).toBe(isMended);
  expect(shuffle.impact).toBe(isMended ? 'handled' : 'memory');
});

test('a shuffle of a handful of totals comes last, with nothing to say', async () => {
  const shuffles = await shufflesOf(
    `SELECT n, rank() OVER (PARTITION BY n > 0 ORDER BY g) FROM (SELECT k % 12 AS g, count(*) AS n FROM labels GROUP BY 1)
     UNION ALL SELECT k, count(*) FROM labels GROUP BY k`,
  );
  expect(shuffles.at(-1)).toMatchObject({
    severity: 'severe',
    negligible: true,
    findings: [],
    hurtsFromScale: null,
  });
});

test('a handful of rows that grow with their table are judged like any others', async () => {
  const [shuffle] = await shufflesOf(
    'SELECT rank() OVER (PARTITION BY tz > 0 ORDER BY faa) FROM airports',
  );
  expect(shuffle!.severity).toBe('severe');
  expect(shuffle!.negligible).toBeUndefined();
});

test('AQE does not split a join with a side that is already partitioned', async () => {
  const sql = `SELECT e.note, l.label FROM events e
    JOIN (SELECT k, max(label) AS label FROM labels GROUP BY k) l ON e.k = l.k`;
  const shuffle = joinOf(await shufflesOf(sql, { ...LARGE, conf: { [FORCE]: 'true' } }));
  expect(shuffle.inputs.map(({ delivery }) => delivery)).toEqual(['shuffled', 'in place']);
  expect(shuffle.aqe).toMatchObject({ answer: 'no', splits: 'no', settings: {} });
});

test('a JSON lookup that is mostly null is the skewed side', async () => {
  const [shuffle] = await shufflesOf(
    `SELECT r.ref, d.rid FROM refs r RIGHT JOIN docs d ON r.ref = get_json_object(d.doc, '$.ref')`,
  );
  expect(shuffle).toMatchObject({ severity: 'severe', decidedBy: { load: 'other rows' } });
  expect(shuffle.join!.other.keys.nullRows).toBe(18000);
  expect(advised(shuffle)).toContain('nulls');
});

test('a join on a prefix explodes, though the whole names are unique', async () => {
  const on = 'ON substr(a.name, 1, 4) = substr(b.name, 1, 4)';
  const [shuffle] = await shufflesOf(`SELECT a.id, b.id FROM towns a JOIN towns b ${on}`);
  expect(shuffle.join!.outputRows).toBe(await count(`$towns a JOIN $towns b ${on}`));
  expect(shuffle.join!.top[0]).toMatchObject({ value: ['cent'], outputRows: 1000 * 1000 });
  expect(advised(shuffle)).toContain('salt');
});

test('the nulls of an EXCEPT match, so they are never set aside', async () => {
  const shuffle = joinOf(
    await shufflesOf('SELECT c FROM sparse EXCEPT SELECT c FROM sparse WHERE n > 5000'),
  );
  expect(shuffle).toMatchObject({ label: 'except', severity: 'severe' });
  expect(rules(shuffle)).not.toContain('placeholder-key');
  expect(shuffle.findings.find(({ rule }) => rule === 'null-key')?.advice).toMatch(/Deduplicate/);
  expect(advised(shuffle)).not.toContain('nulls');
  expect(refusal(shuffle, 'nulls')).toMatch(/change the result/);
});

test('a window with no key is severe, but not over a few totals', async () => {
  const [whole] = await shufflesOf('SELECT id, sum(k) OVER (ORDER BY note) FROM events');
  expect(whole).toMatchObject({ key: [], severity: 'severe', keys: { rows: 60000 } });
  expect(whole.plan).toMatchObject([{ strategy: 'isolate', partitions: 200, keys: [] }]);
  expect(rules(whole)).toEqual(['single-partition']);

  const totals = await shufflesOf(
    'SELECT carrier, count(*) / sum(count(*)) OVER () FROM flights GROUP BY carrier',
    { scale: 1000 },
  );
  expect(totals.map((one) => [one.severity, one.findings, one.hurtsFromScale])).toEqual([
    ['none', [], null],
    ['none', [], null],
  ]);
});

test('a total over a whole table is no skew', async () => {
  const shuffles = await shufflesOf('SELECT count(*), max(note) FROM events', { scale: 1e5 });
  expect(shuffles.map((one) => [one.severity, one.impact, one.findings])).toEqual([
    ['none', 'none', []],
  ]);
});

test('REBALANCE is split by AQE, and DISTRIBUTE BY is not', async () => {
  const [rebalanced] = await shufflesOf('SELECT /*+ REBALANCE(k) */ * FROM events', LARGE);
  expect(rebalanced.impact).toBe('handled');
  const [distributed] = await shufflesOf('SELECT * FROM events DISTRIBUTE BY k', LARGE);
  expect(distributed.impact).toBe('memory');
  expect(advised(distributed)).toEqual(['aqe']);
  expect(rules(distributed)).not.toContain('small-files');
});

test('hints decide a broadcast, whatever the sizes', async () => {
  const [hinted] = await shufflesOf(`SELECT /*+ BROADCAST(l) */ e.note, l.label ${JOINED}`);
  expect(hinted).toMatchObject({ impact: 'handled', sparkDefault: ['broadcast'] });
  const conf = { 'spark.sql.autoBroadcastJoinThreshold': '10m' };
  const [merged] = await shufflesOf(`SELECT /*+ MERGE(l) */ e.note, l.label ${JOINED}`, { conf });
  expect(merged.sparkDefault).not.toContain('broadcast');
});

test('shuffles of no rows give plain numbers, and name no scale', async () => {
  const shuffles = await shufflesOf(`SELECT l.label, rank() OVER (ORDER BY count(*)) ${JOINED}
    WHERE e.note = 'absent' AND l.label = 'absent' || l.k GROUP BY l.label`);
  expect(shuffles).toHaveLength(3);
  expect(JSON.parse(JSON.stringify(shuffles))).toEqual(shuffles);
  for (const shuffle of shuffles)
    expect(shuffle).toMatchObject({ severity: 'none', findings: [], hurtsFromScale: null });
});

test.each([
  [
    'the largest table',
    `SELECT e.note, l.label FROM events e FULL JOIN labels l ON e.k = l.k`,
    undefined,
  ],
  [
    'the right side',
    `SELECT e.note, l.label FROM labels l LEFT JOIN events e ON e.k = l.k`,
    undefined,
  ],
  ['both sides', 'SELECT a.size, b.size FROM parts a JOIN parts b USING (line)', undefined],
  [
    'a smaller table',
    `SELECT row_number() OVER (PARTITION BY c ORDER BY n) FROM sparse UNION ALL SELECT length(note) FROM events`,
    'sparse',
  ],
  [
    'a join that follows another',
    `SELECT a.note, l.label FROM events a JOIN events b ON a.id = b.id FULL JOIN labels l ON b.k = l.k`,
    undefined,
  ],
  [
    'a table that outgrows its broadcast',
    `SET spark.sql.autoBroadcastJoinThreshold = 10m;
     SELECT row_number() OVER (PARTITION BY a.c ORDER BY b.n) FROM sparse a JOIN sparse b ON a.n = b.n`,
    undefined,
  ],
])('a plan for a larger scale of %s is the plan that its flag gives', async (_, sql, table) => {
  const [now] = await shufflesOf(sql);
  const scale = now.hurtsFromScale!;
  expect([scale > 1, now.hurtsFromTable, now.plan.length > 0]).toEqual([true, table, true]);
  const [then] = await shufflesOf(sql, table ? { tableScale: { [table]: scale } } : { scale });
  const advice = ({ plan, rejected, aqe, sparkDefault }: ShuffleAnalysis) => ({
    plan: plan.map((remedy) => ({ ...remedy, predictedSpeedupNow: null })),
    aqe: { ...aqe, splits: null },
    rejected,
    sparkDefault,
  });
  expect(then.hurtsFromScale).toBeNull();
  expect(advice(then)).toEqual(advice(now));
});

test("the sample query's hot key is in no column, and is traced to its left join", async () => {
  for (const table of ['parcels', 'claims']) {
    const { analyses } = await analyze({ data: `fixtures/lake/${table}.parquet` });
    expect(new Set(analyses.map(({ severity }) => severity))).toEqual(new Set(['none']));
  }
  const { shuffles } = await analyze({ data: 'fixtures/claims.sql', tables: 'fixtures/lake' });
  expect(shuffles[0]).toMatchObject({
    label: 'window',
    at: { line: 8 },
    severity: 'severe',
    origins: [{ value: [null], message: 'made by the left join on line 5' }],
  });
  expect(shuffles[0].keys.nullRows).toBe(110_000);
});
