import { copyFileSync, symlinkSync } from 'node:fs';
import { dirname } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { printablePath } from '../../../src/data/storage/location.js';
import { writeParquet } from '../../support/duckdb.js';
import { scratchFolder } from '../../support/scratch.js';
import { readTable, refusal, rowsOf, write } from '../read-table.js';

const scratch = scratchFolder();
beforeAll(() => writeParquet(scratch('one.parquet'), 'SELECT 1 AS n'));

/** Puts the same one-row file at each of these paths. */
function table(folder: string, ...names: string[]) {
  for (const name of names) copyFileSync(scratch('one.parquet'), write(scratch(folder, name)));
  return scratch(folder);
}

async function parquetFiles(folder: string, ...queries: string[]) {
  for (const [index, query] of queries.entries()) {
    await writeParquet(write(scratch(folder, `${index}.parquet`)), query);
  }
  return scratch(folder);
}

it('skips what Spark skips, and says what else it left out', async () => {
  const folder = table(
    'skip',
    'a.parquet',
    '000000_0',
    '.b.parquet',
    '_tmp/c.parquet',
    'd._COPYING_',
    'old/e.parquet',
  );
  for (const name of ['_SUCCESS', 'empty.parquet']) write(scratch('skip', name));
  for (const name of ['.a.parquet.crc', 'README.md']) write(scratch('skip', name), 'text');
  const { dataset, notes } = await readTable(folder);
  expect(dataset.files.map(({ name }) => name)).toEqual([
    `${folder}/000000_0`,
    `${folder}/a.parquet`,
  ]);
  expect(notes).toMatch(/README.md[^]*old\/e.parquet/);
  expect((await readTable(`${folder}/**`)).rows).toHaveLength(3);
  expect((await readTable([`${folder}/_tmp`, `${folder}/a.parquet`])).rows).toHaveLength(1);
  write(scratch('skip/_spark_metadata/0'));
  expect((await readTable(folder)).notes).toContain('streaming job');
});

it('reads subfolders at any depth for /**', async () => {
  const { rows, dataset } = await readTable(`${table('deep', 'x/a.parquet', 'x/y/b.parquet')}/**`);
  expect([rows.length, dataset.source.options]).toEqual([2, { recursiveFileLookup: 'true' }]);
});

it('takes globs and several paths, and keeps their k=v columns', async () => {
  const folder = table(
    'glob',
    'y=1/a.parquet',
    'y=1/b (1).parquet',
    'y=2/a.parquet',
    'y=3/[x].parquet',
  );
  const years = async (...paths: string[]) =>
    (await readTable(paths.map((path) => `${folder}/${path}`))).rows.map((row) => row[1]).join();
  expect(await years('*/a.parquet')).toBe('1,2');
  expect(await years('y={1,3}')).toBe('1,1,3');
  expect(await years('y=[!1]')).toBe('2,3');
  expect(await years('**/b (?).parquet')).toBe('1');
  expect(await years('y=3/[x].parquet', 'y=2', 'y=2/a.parquet')).toBe('3,2');
  expect((await readTable(`${folder}/y=*`)).dataset.source.options).toEqual({ basePath: folder });
  expect((await readTable(`${folder}/y=2`)).schema).toBe('n int');
});

it.each([
  [['007', '__HIVE_DEFAULT_PARTITION__'], 'int', ['7', null]],
  [['1', '3000000000'], 'long', ['1', '3000000000']],
  [['1', '12345678901234567890'], 'decimal(20,0)', ['1', '12345678901234567890']],
  [['1', '2.50'], 'double', ['1', '2.5']],
  [['2.50', '3000000000'], 'string', ['2.50', '3000000000']],
  [['2024-02-29'], 'date', ['2024-02-29']],
  [
    ['2024-02-29', '2024-03-01 10%3A00%3A00'],
    'timestamp',
    ['2024-02-29 00:00:00', '2024-03-01 10:00:00'],
  ],
  [['007', 'a%2Fb=100%', 'true'], 'string', ['007', 'a/b=100%', 'true']],
])('types the folders %j as %s', async (values, type, texts) => {
  const folder = table(
    `typed ${type} ${values.length}`,
    ...values.map((value) => `k=${value}/a.parquet`),
  );
  const { schema, rows } = await readTable(folder);
  expect([schema, rows.map((row) => row[1])]).toEqual([`n int, k ${type}`, texts]);
});

it('follows --type for folders and files', async () => {
  const types = { k: { kind: 'string' }, n: { kind: 'long' } } as const;
  const { schema, rows } = await readTable(table('chosen', 'k=007/a.parquet'), { types });
  expect([schema, rows]).toEqual(['n long, k string', [['1', '007']]]);
});

describe('schemas that differ', () => {
  it('are merged when no value is lost', async () => {
    const folder = await parquetFiles(
      'merge',
      "SELECT 1 AS id, 1.5::DECIMAL(3,1) AS p, {'a': 1} AS s",
      "SELECT 'x' AS extra, 3000000000 AS ID, 2.25::DECIMAL(3,2) AS p, {'b': 'y', 'a': 2} AS s",
    );
    const { dataset, schema, rows } = await readTable(folder);
    expect(schema).toBe('id long, p decimal(4,2), s struct<`a`:int,`b`:string>, extra string');
    expect(rows).toEqual([
      ['1', '1.50', '{"a":1,"b":null}', null],
      ['3000000000', '2.25', '{"a":2,"b":"y"}', 'x'],
    ]);
    const member = { name: 's.b', path: ['s', 'b'], type: { kind: 'string' } } as const;
    expect(await rowsOf(dataset, [member])).toEqual([[null], ['y']]);
  });

  it('are named otherwise', async () => {
    const folder = await parquetFiles('clash', 'SELECT 7 AS id', "SELECT '007' AS id");
    expect(await refusal(folder)).toMatch(
      /int in .*0.parquet but string in .*1.parquet.*--type id=/,
    );
    expect((await readTable(folder, { types: { id: { kind: 'string' } } })).rows).toEqual([
      ['7'],
      ['007'],
    ]);
  });
});

it('refuses what it cannot read rightly', async () => {
  expect(await refusal(scratch('nowhere'))).toContain('no such file');
  expect(await refusal(scratch('*.none'))).toContain('no files match');
  expect(await refusal(dirname(write(scratch('bare/_SUCCESS'))))).toContain('no data files');
  expect(await refusal(table('layouts', 'a=1/x.parquet', 'x.parquet'))).toContain('different k=v');
  write(scratch('mixed/b.csv'), 'k\n1\n2\n');
  expect(await refusal(table('mixed', 'a.parquet'))).toContain('--input-format');
  expect((await readTable(scratch('mixed'), { inputFormat: 'csv' })).rows).toHaveLength(2);
  symlinkSync(table('loop', 'a.parquet'), scratch('loop/again'));
  expect(await refusal(scratch('loop'))).toContain('link');
});

it('points to Spark for what only Spark reads', async () => {
  const iceberg = table('iceberg', 'data/k=1/a.parquet', 'metadata/v1.metadata.json');
  const hudi = table('hudi', 'k=1/a.parquet', '.hoodie/hoodie.properties');
  for (const path of [iceberg, `${iceberg}/data`, `${iceberg}/data/*`]) {
    expect(await refusal(path)).toMatch(/Iceberg.*--engine spark/);
  }
  for (const path of [hudi, `${hudi}/k=1`])
    expect(await refusal(path)).toMatch(/Hudi.*--engine spark/);
  const files = [write(scratch('a.orc'), 'ORC\0'), write(scratch('avro'), 'Obj\x01')];
  for (const path of [...files, 'hdfs://127.0.0.1/t', 'abfss://box@127.0.0.1/t']) {
    expect(await refusal(path)).toContain('--engine spark');
  }
});

it.each([
  ['https://me:p%40ss@host/a.csv?X-Amz-Signature=1#x', 'https://host/a.csv'],
  ['s3a://KEY:se/cret@bucket/a', 's3a://bucket/a'],
  ['s3://bucket/a?X-Amz-Signature=1', 's3://bucket/a'],
  ['s3://bucket/part-?.parquet', 's3://bucket/part-?.parquet'],
  ['abfss://box@account/t?sv=1&sig=2', 'abfss://box@account/t'],
  ['hdfs://host:8020/a@b', 'hdfs://host:8020/a@b'],
  ['what?.csv', 'what?.csv'],
])('prints %s as %s', (path, printed) => expect(printablePath(path)).toBe(printed));
