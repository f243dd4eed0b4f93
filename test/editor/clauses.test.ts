// Ways of writing a query that an edit must take care over.
import { beforeAll, describe, expect, it } from 'vitest';
import { planOperation } from '../../src/api/fix/query/search/one-operation.js';
import { emitFunction } from '../../src/codegen/emit.js';
import type { Operation } from '../../src/contract/terms.js';
import { ADVISED, fixText, withJob } from '../fix/support/fixing.js';
import { compareOnDuckDb } from '../fix/support/results.js';
import { lakeOn, writeDays } from '../fix/support/tables.js';
import { scratchFolder } from '../support/scratch.js';

const folder = scratchFolder()();
beforeAll(() => writeDays(folder, 2));

const conf = {
  'spark.sql.autoBroadcastJoinThreshold': '-1',
  'spark.sql.adaptive.enabled': 'false',
};
const jobOf = (sql: string, variables = {}) => ({
  sql,
  tables: lakeOn(folder, 'analysed'),
  options: { conf, var: variables },
});
const forced = (sql: string, strategy: string, operation: Operation, variables = {}) =>
  fixText(jobOf(sql, variables), { strategy, operations: [operation] });

async function fixedRight(sql: string, strategy: string, operation: Operation, variables = {}) {
  const { fixed, reasons } = await forced(sql, strategy, operation, variables);
  expect(fixed, reasons.join()).not.toBe(sql);
  const later = await compareOnDuckDb(
    { ...jobOf(sql, variables), tables: lakeOn(folder, 'other keys') },
    fixed,
  );
  expect(later.differences).toEqual([]);
  expect(later.rows).toBeGreaterThan(0);
  return fixed;
}

describe('a fix keeps the result of', () => {
  it.each<[string, string, Operation, string]>([
    [
      'a key that every branch of an OR has',
      'salt',
      'join',
      'SELECT f.id FROM facts f, dims d WHERE (f.k = d.k AND v = 1) OR (f.k = d.k AND w = 3)',
    ],
    [
      'a natural join of tables with no alias',
      'salt',
      'join',
      'SELECT * FROM (SELECT id, k FROM facts) NATURAL JOIN (SELECT k, w FROM dims)',
    ],
    [
      'a full join with USING',
      'salt',
      'join',
      'SELECT k, f.k AS own, rid FROM facts f FULL JOIN dims d USING (k)',
    ],
    [
      'a key that is hot on both sides of USING',
      'salt',
      'join',
      'SELECT f.id, g.id AS other FROM facts f JOIN (SELECT * FROM facts WHERE id < 300) g USING (k)',
    ],
    [
      'a star among arguments',
      'salt',
      'join',
      'SELECT hash(*) AS h FROM (SELECT id, k FROM facts) f JOIN (SELECT k AS key, w FROM dims) d ON k = key',
    ],
    [
      'a CTE that is used twice',
      'salt',
      'join',
      'WITH j AS (SELECT id, w, label FROM facts f JOIN dims d ON f.k = d.k) SELECT id FROM j WHERE w < 9 UNION ALL SELECT length(label) FROM j',
    ],
    [
      'a query whose own names are those of a fix',
      'salt',
      'join',
      'SELECT salt, salts.* FROM (SELECT id AS salt, k FROM facts) f JOIN dims salts ON f.k = salts.k',
    ],
    [
      'a HAVING that uses an alias',
      'salt',
      'aggregate',
      'SELECT k, sum(v) + 1 AS total FROM facts GROUP BY 1 HAVING total * 2 > 9 AND max(t) > 5 ORDER BY total',
    ],
    [
      'a window over numbered groups',
      'isolate',
      'window',
      'SELECT k, t, rank() OVER (PARTITION BY k ORDER BY sum(v)) AS r, count(*) AS n FROM facts GROUP BY 1, 2 HAVING n > 0',
    ],
    [
      'an INTERSECT with a limited side',
      'dedupe',
      'join',
      'SELECT k FROM facts INTERSECT (SELECT k FROM facts WHERE v > 3 ORDER BY id, k LIMIT 500)',
    ],
  ])('%s', async (_, strategy, operation, sql) => {
    await fixedRight(sql, strategy, operation);
  });
});

it('draws the salt from a column that the query does not read, if no other varies', async () => {
  const { fixes } = await forced(
    'SELECT count(*) FROM facts f JOIN (SELECT DISTINCT k FROM dims) d ON f.k = d.k',
    'salt',
    'join',
  );
  expect(fixes[0].after.fullestTaskRows).toBeLessThan(fixes[0].before.fullestTaskRows / 3);
});

it.each([
  ['a join', 'SELECT id FROM facts f JOIN dims d ON nullif(f.k2, 0) = nullif(d.k2, 0)'],
  ['an IN', 'SELECT id FROM facts WHERE nullif(k2, 0) IN (SELECT nullif(k2, 0) FROM dims)'],
])('filters out the computed null keys that %s discards', async (_, sql) => {
  const fixed = await fixedRight(sql, 'nulls', 'join');
  expect(fixed).toContain('IS NOT NULL');
  expect(fixed).not.toContain('xxhash64');
});

it.each([
  [
    'EXISTS',
    'SELECT rid FROM dims d WHERE EXISTS (SELECT 1 FROM facts f WHERE (v > 10) AND f.k = d.k AND (t < 900 OR t IS NULL))',
  ],
  [
    'a semi join',
    'SELECT rid FROM dims d LEFT SEMI JOIN facts f ON f.k = d.k AND t BETWEEN 5 AND 900',
  ],
])("moves the right table's own tests into the DISTINCT of %s", async (_, sql) => {
  expect(await fixedRight(sql, 'dedupe', 'join')).toContain(
    '(SELECT DISTINCT f.k FROM facts f WHERE',
  );
});

it("gives a DataFrame function all of a join's ON, though Spark pushes a part down", async () => {
  const sql =
    'SELECT f.id, rid FROM facts f LEFT JOIN dims d ON f.k = d.k AND d.w > 17 WHERE rid > 0';
  const request = { choice: { strategies: ['salt'], salts: null }, shuffle: 1 } as const;
  const code = await withJob(jobOf(sql), async (query) => {
    const { site, plan, cluster } = (await planOperation(query, request))!;
    return emitFunction(site, plan, 'pyspark', cluster, { file: 'model.sql', line: 1 });
  });
  expect(code).toMatch(/^"""Stands for the left join of data and other on .*other\.w > 17/);
  expect(code.slice(code.indexOf('def apply_fix'))).toContain('w > 17');
});

it('slices both windows of a query that numbers sessions', async () => {
  const sql = `SELECT id, sum(starts) OVER (PARTITION BY k ORDER BY id) AS session
FROM (SELECT id, k, IF(id - lag(id) OVER (PARTITION BY k ORDER BY id) > 2, 1, 0) AS starts
  FROM (SELECT DISTINCT id, k FROM facts))`;
  const { fixed, fixes, unfixed } = await fixText(
    { ...jobOf(sql), options: { conf, scale: 200_000 } },
    ADVISED,
  );
  expect([fixes.map(({ strategy }) => strategy), unfixed]).toEqual([['isolate', 'isolate'], []]);
  const later = await compareOnDuckDb(
    { ...jobOf(sql), tables: lakeOn(folder, 'other keys') },
    fixed,
  );
  expect(later.differences).toEqual([]);
});

it('leaves a variable a variable in the expressions that it repeats', async () => {
  const sql = 'SELECT f.id FROM facts f JOIN dims d ON f.k + ${shift} = d.k';
  const fixed = await fixedRight(sql, 'salt', 'join', { shift: '17' });
  expect(fixed).not.toContain('+ 17');
  expect(fixed.match(/\$\{shift\}/g)!.length).toBeGreaterThan(1);
});

// Spark refuses a QUALIFY in a SELECT that has no window.
it('turns a QUALIFY that loses its window into a WHERE', async () => {
  const sql = 'SELECT id, sum(v) OVER (PARTITION BY k) AS total FROM facts QUALIFY total > 100';
  expect(await fixedRight(sql, 'isolate', 'window')).not.toContain('QUALIFY');
});

it("keeps Spark's name for a column with no alias", async () => {
  const { fixed } = await forced(
    'SELECT k, sum(v * 2), count(*) FROM facts GROUP BY k',
    'salt',
    'aggregate',
  );
  // As Spark 3.5 and 4.3 name the columns of the original.
  expect(fixed).toContain('AS `sum((v * 2))`');
  expect(fixed).toContain('AS `count(1)`');
});

describe('a fix is refused for', () => {
  it.each<[string, string, Operation, string, RegExp]>([
    [
      'a name that it cannot keep',
      'isolate',
      'window',
      'SELECT sum(v) OVER (PARTITION BY k ORDER BY id) FROM facts',
      /Give that column an alias/,
    ],
    [
      'an IN whose null matters',
      'salt',
      'join',
      'SELECT id, k IN (SELECT k FROM dims) AS known FROM facts',
      /Write it with EXISTS/,
    ],
    [
      'random rows that it would read twice',
      'isolate',
      'window',
      'SELECT id, rank() OVER (PARTITION BY k ORDER BY t) AS r FROM facts WHERE rand() < 0.9',
      /not repeatable/,
    ],
  ])('%s', async (_, strategy, operation, sql, reason) => {
    const { fixed, reasons } = await forced(sql, strategy, operation);
    expect(fixed).toBe(sql);
    expect(reasons.join()).toMatch(reason);
  });
});
