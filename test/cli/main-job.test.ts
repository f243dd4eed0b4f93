import { readdirSync, readFileSync, writeFileSync, mkdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { skewdoc, skewdocJson } from '../support/cli.js';
import { duckdb, sqlText, writeParquet } from '../support/duckdb.js';
import { scratchFolder } from '../support/scratch.js';

const path = scratchFolder();
const FLIGHTS = resolve('node_modules/vega-datasets/data/flights-3m.parquet');
const CUSTOMERS = resolve('fixtures/customers.parquet');

test('three million flights: analyze, then fix from memory, equal to DuckDB', async () => {
  const place = { cwd: path(), env: { XDG_CACHE_HOME: path('cache') } };
  const report = await skewdocJson(
    ['analyze', FLIGHTS, '--key', 'ORIGIN', '--select', 'delay'],
    place,
  );
  const [analysis] = report.analyses;
  expect(report.dataset.rows).toBe(3_000_000);
  expect(analysis).toMatchObject({
    key: ['origin'],
    severity: 'moderate',
    keys: { distinct: 229 },
  });
  expect(analysis.keys.top[0]).toMatchObject({ value: ['ORD'], rows: 166_341, partition: 158 });
  expect(analysis.partitions).toMatchObject({ largest: 185, max: 185_463 });
  expect([analysis.keys.ratio.toFixed(2), analysis.skewRatio.toFixed(2)]).toEqual([
    '12.70',
    '8.35',
  ]);

  const fixed = await skewdoc(
    ['fix', '--strategy', 'salt', '--runs', '1', '--out', 'result', '--format', 'json'],
    place,
  );
  expect(fixed.stderr).toMatch(/using the last run: skewdoc analyze .*flights-3m/);
  const { before, after } = JSON.parse(fixed.stdout);
  expect(before.taskRows.max).toBe(185_463);
  expect(after).toMatchObject([{ strategy: 'salt', sameResult: true, resultRows: 229 }]);
  expect(after[0].taskRows.max).toBeLessThan(185_463 / 2);
  expect(
    await duckdb(
      `SELECT origin, count::TEXT AS n, sum_delay::TEXT AS total FROM ${sqlText(path('result/*.parquet'))} ORDER BY 1`,
    ),
  ).toEqual(
    await duckdb(
      `SELECT origin, count(*)::TEXT AS n, sum(delay)::TEXT AS total FROM ${sqlText(FLIGHTS)} GROUP BY 1 ORDER BY 1`,
    ),
  );
});

describe('bad usage and bad input get one line and exit 2', () => {
  const analyze = ['analyze', CUSTOMERS];
  test.each([
    [['analyze', 'absent.parquet'], /absent\.parquet/],
    [[...analyze, '--key', 'contry'], /Did you mean "country"/],
    [[...analyze, '--partitions', '0'], /--partitions takes a whole number/],
    [[...analyze, '--partitions', 'many'], /must be a number/],
    [[...analyze, '--sample', '2'], /--sample/],
    [[...analyze, '--op', 'sort'], /group, aggregate, join/],
    [[...analyze, '--how', 'left'], /add --join/],
    [[...analyze, '--agg', 'sum:name'], /needs a numeric column/],
    [[...analyze, '--conf', 'spark.executor.memory=lots'], /not a size/],
    [[...analyze, '--output', CUSTOMERS], /would replace data/],
    [[...analyze, '--keys', 'name'], /Did you mean --key/],
    [[...analyze, '--key', 'a\x1b[2J\nb'], /a\\x1b\[2J\\nb/],
    [['fix', CUSTOMERS, '--strategy', 'slat'], /Did you mean "salt"/],
    [
      [
        'fix',
        CUSTOMERS,
        '--key',
        'country',
        '--join',
        CUSTOMERS,
        '--how',
        'full',
        '--strategy',
        'broadcast',
      ],
      /neither can be copied/,
    ],
    [
      [
        'fix',
        resolve('fixtures/orders.parquet'),
        '--key',
        'status',
        '--join',
        resolve('fixtures/orders.parquet'),
      ],
      /past the local limit/,
    ],
    [['fix'], /run skewdoc analyze/],
    [['explain', 'hotkey'], /Did you mean "hot-key"/],
  ])('%j', async (args, message) => {
    const { code, stdout, stderr } = await skewdoc(args, {
      env: { XDG_CACHE_HOME: path('no-memory') },
    });
    expect({ code, stdout }).toEqual({ code: 2, stdout: '' });
    expect(stderr).toMatch(/^skewdoc: [^\n]+\n$/);
    expect(stderr).toMatch(message);
  });
});

test('a file with no rows is reported as empty', async () => {
  const empty = await writeParquet(path('empty.parquet'), 'SELECT 1 AS k WHERE false');
  const { code, stdout } = await skewdoc(['analyze', empty]);
  expect(code).toBe(0);
  expect(stdout).toMatch(/empty|no rows/i);
});

test('the memory of a run holds no secret, and failing to write it fails nothing', async () => {
  const args = [
    'analyze',
    CUSTOMERS,
    '--key',
    'country',
    '--conf',
    'spark.hadoop.fs.s3a.secret.key=hunter2',
  ];
  const { stdout } = await skewdoc(args, { env: { XDG_CACHE_HOME: path('secrets') } });
  const folder = path('secrets/skewdoc/last-run');
  expect(stdout + readFileSync(`${folder}/${readdirSync(folder)[0]}`, 'utf8')).not.toContain(
    'hunter2',
  );
  writeFileSync(path('a-file'), '');
  expect((await skewdoc(args, { env: { XDG_CACHE_HOME: path('a-file') } })).code).toBe(0);
});

test('the next command runs as printed, whatever the names hold', async () => {
  mkdirSync(path("it's $HOME"));
  const data = await writeParquet(
    path("it's $HOME/a b.parquet"),
    `SELECT least(i, 50) AS "x, 'y'", i FROM range(1000) t(i)`,
  );
  const next = /skewdoc (fix .*)\n$/.exec((await skewdoc(['analyze', data])).stdout)![1];
  const { execFileSync } = await import('node:child_process');
  const report = execFileSync('sh', ['-c', `node bin/skewdoc.js ${next} --runs 1 --format json`], {
    encoding: 'utf8',
  });
  expect(JSON.parse(report)).toMatchObject({ key: ["x, 'y'"], before: { resultRows: 51 } });
});

test('explain prints an entry, and --emit nothing but code', async () => {
  expect((await skewdoc(['explain', 'salt'])).stdout).toMatch(/^salt: .*rand\(\)/s);
  const { stdout } = await skewdoc([
    'fix',
    'fixtures/orders.parquet',
    '--key',
    'customer_id',
    '--salts',
    '7',
    '--emit',
    'sql',
  ]);
  expect(stdout).toMatch(/^--.*1042.* THEN 7\b/s);
});
