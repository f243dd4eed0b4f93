import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { analyzeQuery, InputError } from '../../dist/js/index.js';
import type { QueryOptions, QueryReport } from '../../src/index.js';
import { faultsIn } from '../schemas/validate.js';
import { skewdoc, skewdocJson } from '../support/cli.js';
import { writeParquet } from '../support/duckdb.js';
import { scratchFolder } from '../support/scratch.js';

const path = scratchFolder();
const cwd = path();

/** Each table has a number of rows of its own, by which a report shows which one was read. */
const ROWS = {
  'lake/orders.parquet': 4000,
  'lake/Shops.parquet': 20,
  'lake/eu.orders.parquet': 30,
  'lake/eu/orders.parquet': 40,
  'lake/us/orders/part-0.parquet': 50,
  'lake/uk.db/orders/part-0.parquet': 60,
  'lake/twice.parquet': 1,
  'outside.parquet': 70,
};

beforeAll(async () => {
  for (const [file, rows] of Object.entries(ROWS)) {
    mkdirSync(dirname(path(file)), { recursive: true });
    const customer = "CASE WHEN i % 2 = 0 THEN 'zoë' ELSE 'c' || i END";
    await writeParquet(
      path(file),
      `SELECT i AS id, ${customer} AS customer FROM range(${rows}) t(i)`,
    );
  }
  writeFileSync(path('lake/twice.csv'), 'id\n1\n');
  writeFileSync(path('lake/broken.parquet'), 'PAR1 and no more');
});

let files = 0;
function saved(sql: string | Uint8Array): string {
  writeFileSync(path(`q${++files}.sql`), sql);
  return `q${files}.sql`;
}

const run = (sql: string | Uint8Array, options: Partial<QueryOptions> = {}): Promise<QueryReport> =>
  analyzeQuery({ query: path(saved(sql)), tables: path('lake'), ...options });
const numbered = (table: string) =>
  `SELECT id, row_number() OVER (PARTITION BY customer ORDER BY id) FROM ${table}`;

describe('tables', () => {
  test.each([
    ['ORDERS', 4000],
    ['shops', 20],
    ['eu.orders', 30],
    ['us.orders', 50],
    ['main.US.orders', 50],
    ['uk.orders', 60],
    ['asia.orders', 4000],
  ])('%s is the table of %i rows, and no other is opened', async (name, rows) => {
    const { shuffles, tables } = await run(numbered(name));
    expect([shuffles[0].keys.rows, tables.length]).toEqual([rows, 1]);
  });

  test('--table wins over --tables, and may be given several paths', async () => {
    const tables = ['--table', 'Orders=outside.parquet', '--table', 'Orders=lake/Shops.parquet'];
    const args = ['analyze', saved(numbered('eu.orders')), '--tables', 'lake', ...tables];
    expect((await skewdocJson(args, { cwd })).shuffles[0].keys.rows).toBe(90);
  });

  test('a path in the query needs no flag', async () => {
    const report = await skewdocJson(['analyze', saved(numbered('parquet.`outside.parquet`'))], {
      cwd,
    });
    expect(report.shuffles[0].keys.rows).toBe(70);
  });

  test.each([
    ['`../outside`', /There is no table/],
    ['`..`.outside', /There is no table/],
    ['`eu/orders`', /There is no table/],
    ['ordrs', /Did you mean "orders"/],
    ['twice', /twice\.csv or .*twice\.parquet\. Choose with --table/],
  ])('%s is refused', async (name, message) => {
    await expect(run(numbered(name))).rejects.toThrow(message);
  });

  test('--scale sizes the largest table, and --table-scale any', async () => {
    const sql = 'SELECT * FROM shops JOIN orders USING (id)';
    const { tables, shuffles } = await run(sql, { scale: 100, tableScale: { SHOPS: 3 } });
    expect(Object.fromEntries(tables.map(({ name, scale }) => [name, scale]))).toEqual({
      Shops: 3,
      orders: 100,
    });
    expect(shuffles[0].inputs.map(({ scale }) => scale)).toEqual([3, 100]);
    await expect(run(sql, { tableScale: { shop: 3 } })).rejects.toThrow(/Did you mean "Shops"/);
    await expect(run(sql, { tableScale: { shops: 0 } })).rejects.toThrow(/above 0/);
  });
});

describe('the file', () => {
  const sql = `-- Zoë's orders\r\n${numbered('orders')}\r\nWHERE customer = 'zoë';\r\n`;

  test.each([
    ['UTF-8 with a mark', Buffer.from(`\ufeff${sql}`)],
    ['UTF-16 with a mark', Buffer.from(`\ufeff${sql}`, 'utf16le')],
    ['big-endian UTF-16', Buffer.from(sql, 'utf16le').swap16()],
    ['Windows-1252', Buffer.from(sql, 'latin1')],
    ['lines that end in a carriage return', Buffer.from(sql.replaceAll('\n', ''))],
  ])('may be %s', async (_, bytes) => {
    const [shuffle] = (await run(bytes)).shuffles;
    expect(shuffle).toMatchObject({ at: { line: 2, column: 12 }, keys: { rows: 2000 } });
  });

  test('SET wins over --conf, and a note says so', async () => {
    const name = 'spark.sql.shuffle.partitions';
    const report = await run(`SET ${name}=7; ${numbered('orders')}`, { conf: { [name]: '9' } });
    expect(report.shuffles[0].partitions.count).toBe(7);
    expect(report.notes.join()).toMatch(/SET of spark.sql.shuffle.partitions wins over --conf/);
    await expect(run(`SET ${name}=many; SELECT 1`)).rejects.toThrow(/q\d+\.sql: SET spark/);
  });

  test('--var fills a variable', async () => {
    const args = [
      'analyze',
      saved(`${numbered('orders')} WHERE id < \${most}`),
      '--tables',
      'lake',
    ];
    const report = await skewdocJson([...args, '--var', 'most=123'], { cwd });
    expect(report.shuffles[0].keys.rows).toBe(123);
    expect(faultsIn('query-report', report)).toEqual([]);
  });

  test('a query with no shuffle gets a report that says so', async () => {
    const { code, stdout } = await skewdoc(
      ['analyze', saved('SELECT id FROM orders'), '--tables', 'lake'],
      { cwd },
    );
    expect([code, stdout]).toEqual([0, expect.stringMatching(/no shuffle/i)]);
  });

  test('an unknown function spoils only the shuffles that depend on it', async () => {
    const query = saved(
      `${numbered('orders')}\nUNION ALL SELECT my_udf(id), count(*) FROM orders GROUP BY 1`,
    );
    const { shuffles, unanalysed } = await skewdocJson(['analyze', query, '--tables', 'lake'], {
      cwd,
    });
    expect(shuffles).toMatchObject([{ label: 'window' }]);
    expect(unanalysed).toMatchObject([
      { at: { line: 2, column: 18 }, reason: expect.stringContaining('my_udf') },
    ]);
  });

  test('a key from rand() is labelled as an estimate', async () => {
    const { shuffles } = await run('SELECT * FROM orders DISTRIBUTE BY floor(rand() * 10)');
    expect(shuffles[0].estimated).toMatch(/one possible run.*rand\(\)/);
  });

  test('a few distinct values for each key are no skew, and many are', async () => {
    const collected = async (value: string) =>
      (await run(`SELECT customer, collect_set(${value}) FROM orders GROUP BY 1`)).shuffles[0]
        .severity;
    expect([await collected('id % 3'), await collected('id')]).toEqual(['none', 'severe']);
  });
});

describe('refusals', () => {
  test('an unknown column has its place, its line, a caret and the nearest name', async () => {
    const query = saved('SELECT id,\n  custmer\nFROM orders');
    const { code, stderr } = await skewdoc(['analyze', query, '--tables', 'lake'], { cwd });
    const [first, ...below] = stderr.trimEnd().split('\n');
    expect(code).toBe(2);
    expect(first).toMatch(new RegExp(`^skewdoc: ${query}:2:3: .*Did you mean "customer"`));
    expect(below.at(-1)!.indexOf('^')).toBe(below.at(-2)!.indexOf('custmer'));
  });

  test.each([
    ['analyze', ['--key', 'id'], /is a query.*Leave out --key/],
    ['analyze', ['--join', 'outside.parquet'], /is a query.*Leave out --join/],
    ['analyze', ['--engine', 'spark'], /is a query.*Leave out --engine spark/],
    ['analyze', ['--interactive'], /is a query, and --interactive/],
    ['analyze', ['outside.parquet'], /is a query, so it stands alone/],
    ['analyze', ['--tables', 'outside.parquet'], /not one folder/],
    ['fix', ['--key', 'id'], /is a query.*Leave out --key/],
    ['fix', ['--out', 'result'], /is a query.*Leave out --out/],
    ['fix', ['--strategy', 'all'], /is a query.*Name a strategy instead of all/],
    ['fix', ['--emit', 'diff', '--redact'], /cannot be used with --redact/],
    ['fix', ['--emit', 'sql', '--format', 'json'], /--format is for the report/],
    ['fix', ['--emit', 'scala', '--engine', 'spark'], /runs nothing/],
    ['fix', ['--master', 'local'], /--master goes with --engine spark/],
    ['fix', ['--shuffle', '1.5'], /--shuffle/],
    ['job', [], /which skewdoc job does not take/],
  ])('%s of a query with %j is one line', async (command, flags, message) => {
    const { code, stderr } = await skewdoc([command, saved('SELECT 1'), ...flags], { cwd });
    expect([code, stderr.split('\n').length]).toEqual([2, 2]);
    expect(stderr).toMatch(message);
  });

  test("a query's flags are refused beside data", async () => {
    const { code, stderr } = await skewdoc(['analyze', 'outside.parquet', '--tables', 'lake'], {
      cwd,
    });
    expect([code, stderr]).toEqual([2, expect.stringContaining('--tables goes with a query')]);
  });

  test('the report never replaces the query', async () => {
    const query = saved(numbered('orders'));
    const { code } = await skewdoc(['analyze', query, '--tables', 'lake', '--output', query], {
      cwd,
    });
    expect(code).toBe(2);
  });

  test('a file that is missing, empty or not text is an InputError', async () => {
    copyFileSync(path('outside.parquet'), path('binary.sql'));
    for (const query of ['absent.sql', saved(''), 'binary.sql', 'lake'])
      await expect(analyzeQuery({ query: path(query) })).rejects.toThrow(InputError);
  });
});

test('--redact hides values, the SQL, and the literals in keys and errors', async () => {
  const key = "concat(customer, 'secret', 987654)";
  const sql = `SELECT row_number() OVER (PARTITION BY ${key} ORDER BY id) FROM orders`;
  expect(JSON.stringify(await run(sql))).toMatch(/zoësecret987654/);
  expect(JSON.stringify(await run(sql, { redact: true }))).not.toMatch(/zoë|secret|987654/);
  const failure = await run("SELECT 'secret' 'more' x 'secret' FROM orders", {
    redact: true,
  }).catch((error) => error);
  expect(failure).toBeInstanceOf(InputError);
  expect(failure.message).not.toMatch(/secret/);
});

test.each([
  ['a list', 'id IN (987654, 1)'],
  ['a bit mask', 'id & 987654'],
  ['an exclusive or', 'id ^ 987654'],
  ['bytes', "if(id > 0, x'987654', x'00')"],
  ['a name that is cut short', `concat(customer, 'secret${'x'.repeat(300)}')`],
  ['a string after a backslash', String.raw`concat(customer, 'a\\', 'secret')`],
])('--redact hides the literals of %s in a key', async (_, key) => {
  const sql = `SELECT * FROM orders DISTRIBUTE BY ${key}`;
  const names = async (redact: boolean) => (await run(sql, { redact })).shuffles[0].key.join();
  expect(await names(false)).toMatch(/secret|987654/);
  expect(await names(true)).not.toMatch(/secret|987654/);
});

test('--redact keeps the way to write a date', async () => {
  await expect(run("SELECT date'secret' FROM orders", { redact: true })).rejects.toThrow(
    'Write it as yyyy-MM-dd.',
  );
});

test('the Next command runs', async () => {
  const query = saved('SELECT customer, count(*) FROM o WHERE id > ${least} GROUP BY 1');
  const flags = ['--table', 'o=lake/orders.parquet', '--var', 'least=3'];
  const { stdout } = await skewdoc(['analyze', query, ...flags], { cwd, env: { COLUMNS: '200' } });
  const [, next] = /Next\W+skewdoc (.*)/.exec(stdout)!;
  expect((await skewdoc(next.split(' '), { cwd })).code).toBe(0);
});

test('a signal stops the run with its reason', async () => {
  const controller = new AbortController();
  const onProgress = () => controller.abort(new Error('enough'));
  const sql = 'SELECT count(*) FROM orders GROUP BY lower(customer)';
  await expect(run(sql, { signal: controller.signal, onProgress })).rejects.toThrow('enough');
});
