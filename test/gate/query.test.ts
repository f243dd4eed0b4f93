import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { beforeAll, describe, expect, test } from 'vitest';
import { check } from '../../dist/js/index.js';
import { faultsIn } from '../schemas/validate.js';
import { skewdoc } from '../support/cli.js';
import { writeParquet } from '../support/duckdb.js';
import { scratchFolder } from '../support/scratch.js';
import { writeOrders } from './tables.js';

const path = scratchFolder();
const tables = path('lake');
const NO_BROADCAST = { 'spark.sql.autoBroadcastJoinThreshold': '-1' };
const WINDOW = `SELECT o.product,
  sum(o.product) OVER (PARTITION BY o.customer) AS total
FROM orders o`;
const JOIN = 'SELECT * FROM orders o\nJOIN customers c ON c.name = o.customer';

function write(name: string, text: string | object) {
  writeFileSync(path(name), typeof text === 'string' ? text : JSON.stringify(text));
  return path(name);
}
const checkSql = (sql: string, options = {}) =>
  check({ query: write('model.sql', sql), tables, ...options });
const run = (...args: string[]) => skewdoc(['check', ...args], { cwd: path('sql') });

beforeAll(async () => {
  for (const folder of ['lake', 'sql', '.git']) mkdirSync(path(folder));
  await writeOrders(path('lake/orders.parquet'), { acme: 40 });
  await writeOrders(path('lake/returns.parquet'), { acme: 40 });
  await writeOrders(path('worse.parquet'), { acme: 70 });
  await writeParquet(path('lake/products.parquet'), 'SELECT i AS id FROM range(4000) t(i)');
  await writeParquet(
    path('lake/customers.parquet'),
    "SELECT if(i = 0, 'acme', 'c' || i) AS name FROM range(20000) t(i)",
  );
  write('sql/hot.sql', WINDOW);
  write('sql/even.sql', 'SELECT product, count(*) FROM orders GROUP BY product');
});

describe('limits', () => {
  test('with none, a severe shuffle fails, and the violation has its place', async () => {
    const report = await checkSql(WINDOW);
    expect(report.violations).toMatchObject([
      { shuffle: 1, at: { line: 2 }, limit: 'fail-on', key: ['customer'], value: ['acme'] },
    ]);
    expect(report).toMatchObject({ command: 'check', passed: false, unanalysed: [] });
    expect(report.query.text).toBe(WINDOW);
    expect(report.shuffles[0].keys.top).toHaveLength(10);
    expect(faultsIn('check-report', report)).toEqual([]);
  });

  test('skew that Spark handles fails only when a limit says so', async () => {
    const report = await checkSql(JOIN);
    expect(report.shuffles).toMatchObject([{ severity: 'severe', impact: 'handled' }]);
    expect(report.passed).toBe(true);
    expect((await checkSql(JOIN, { failOn: 'severe' })).passed).toBe(false);
    expect((await checkSql(JOIN, { maxShare: 0.3 })).violations).toMatchObject([{ actual: 0.4 }]);
  });

  test('harm depends on the scale', async () => {
    expect((await checkSql(WINDOW, { failOn: 'harm' })).passed).toBe(true);
    expect((await checkSql(WINDOW, { failOn: 'harm', scale: 1e6 })).passed).toBe(false);
  });

  test.each(['SELECT count(product) FROM orders', 'SELECT product FROM orders'])(
    'a limit on shares passes %s',
    async (sql) => expect((await checkSql(sql, { maxShare: 0.1, maxRatio: 2 })).passed).toBe(true),
  );

  test('a query that no row passes cannot pass', async () => {
    const report = await checkSql(`${WINDOW} WHERE o.product < 0`);
    expect(report.checks).toMatchObject([{ status: 'error' }]);
  });
});

describe('the command', () => {
  test('annotates the line, by its path from the root of the repository', async () => {
    const { code, stdout } = await run(
      'hot.sql',
      'even.sql',
      '--tables',
      tables,
      '--format',
      'github',
    );
    expect(code).toBe(1);
    expect(stdout.trimEnd().split('\n')).toEqual([
      expect.stringMatching(/^::error file=sql\/hot.sql,line=2,.*::customer = acme has 40%25 of/),
      expect.stringMatching(/^::notice .*1 of 2 checks failed/),
    ]);
  });

  test('exits 2 for a shuffle that it cannot see, and reports the others', async () => {
    write('sql/udf.sql', `SELECT my_udf(total), count(*) FROM (${WINDOW}) t GROUP BY 1`);
    const { code, stdout } = await run('udf.sql', '--tables', tables, '--format', 'junit');
    expect(code).toBe(2);
    expect(stdout).toContain('tests="2" failures="1" errors="1"');
    expect(stdout).toMatch(/file="sql\/udf.sql" line="1">\s+<error .*my_udf/);
  });

  test.each([
    [['hot.sql', '--tables', tables, '--key', 'customer'], /--key/],
    [['hot.sql', path('worse.parquet')], /is not a query/],
    [[path('worse.parquet'), '--tables', tables], /--tables goes with a query/],
    [['hot.sql', '--tables', tables, '--output', 'hot.sql'], /would replace/],
  ])('refuses %j', async (args, message) => {
    expect(await run(...args)).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
  });

  test('--redact keeps values and literals out of the report and the baseline', async () => {
    const baseline = path('redacted.json');
    const sql = WINDOW.replace('BY o.customer', "BY nullif(o.customer, 'globex')");
    const reports = [
      await checkSql(sql, { redact: true }),
      await checkSql(sql, { redact: true, baseline, updateBaseline: true }),
    ];
    expect(JSON.stringify(reports) + readFileSync(baseline, 'utf8')).not.toMatch(/acme|globex/);
    expect((await checkSql(sql, { baseline })).passed).toBe(true);
  });
});

describe('the config', () => {
  test('holds queries beside data, with paths relative to itself', async () => {
    write('sql/any.sql', WINDOW.replace('o.customer', '${key}'));
    const config = {
      defaults: { tables: 'lake', var: { key: 'customer' }, key: 'product', maxShare: 0.5 },
      checks: [
        { name: 'usual', query: 'sql/any.sql', tableScale: { orders: 2 } },
        { name: 'worse', query: 'sql/any.sql', table: { orders: 'worse.parquet' } },
        { name: 'gone', query: 'sql/gone.sql' },
        { name: 'data', data: 'lake/orders.parquet' },
      ],
    };
    expect(faultsIn('config', config)).toEqual([]);
    const { checks } = await check({ config: write('config.json', config) });
    expect(checks).toMatchObject([
      { status: 'passed', queryReport: { tables: [{ name: 'orders', scale: 2 }] } },
      { status: 'failed', violations: [{ actual: 0.7 }] },
      { status: 'error' },
      { status: 'passed', gatedKeys: [['product']] },
    ]);
  });

  test.each([
    [{}, /either "data" or "query"/],
    [{ data: 'a', query: 'b.sql' }, /either "data" or "query"/],
    [{ query: 'b.sql', key: 'k' }, /"key" in the check "one" goes with data/],
  ])('refuses the check %j', async (fields, message) => {
    const config = write('bad.json', { checks: [{ name: 'one', ...fields }] });
    await expect(check({ config })).rejects.toThrow(message);
  });
});

describe('a baseline', () => {
  const baseline = path('baseline.json');
  beforeAll(async () => void (await checkSql(WINDOW, { baseline, updateBaseline: true })));

  test.each([
    [
      'reformatting',
      '-- totals\n\nselect x.PRODUCT, SUM(x.product)\n\tover (\npartition by X.Customer) total from ORDERS as x',
    ],
    ['an unrelated join', `${WINDOW} JOIN products p ON p.id = o.product`],
  ])('survives %s', async (_, sql) => {
    const report = await checkSql(sql, { baseline });
    expect(report.checks).toMatchObject([{ status: 'passed', accepted: [{ value: ['acme'] }] }]);
  });

  test('survives a respelling of a computed key', async () => {
    const options = { baseline: path('computed.json') };
    const keyed = (key: string, alias: string) =>
      `SELECT sum(product) OVER (PARTITION BY ${key}) FROM orders ${alias}`;
    await checkSql(keyed("nullif(o.customer, 'none')", 'o'), { ...options, updateBaseline: true });
    const report = await checkSql(keyed("NULLIF( /* why */ x.Customer,'none' )", 'x'), options);
    expect(report.checks).toMatchObject([{ status: 'passed', accepted: [{ value: ['acme'] }] }]);
  });

  test('fails skew that has grown', async () => {
    const report = await checkSql(WINDOW, { baseline, table: { orders: path('worse.parquet') } });
    expect(report.violations[0].message).toMatch(/went from 40% to 70% of the rows/);
  });

  test('does not accept the same skew in another table, or another query', async () => {
    expect((await checkSql(WINDOW.replace('orders', 'returns'), { baseline })).passed).toBe(false);
    expect((await check({ query: path('sql/hot.sql'), tables, baseline })).passed).toBe(false);
  });

  test('does not accept skew that Spark handled when it was recorded', async () => {
    const options = { baseline: path('join.json') };
    await checkSql(JOIN, { ...options, updateBaseline: true });
    const conf = { ...NO_BROADCAST, 'spark.sql.adaptive.enabled': 'false' };
    expect((await checkSql(JOIN, { ...options, conf })).passed).toBe(false);
  });

  test("an update replaces a query's entries, and keeps the others", async () => {
    const options = { baseline: path('shared.json'), updateBaseline: true };
    await check({ query: path('sql/even.sql'), tables, ...options });
    await checkSql(JOIN, options);
    await checkSql(WINDOW, options);
    const saved = JSON.parse(readFileSync(options.baseline, 'utf8'));
    expect(saved.entries).toMatchObject([
      { check: 'model.sql', operation: 'window' },
      { check: 'sql/even.sql' },
    ]);
    expect(faultsIn('baseline', saved)).toEqual([]);
  });
});
