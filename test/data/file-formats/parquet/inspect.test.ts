import { expect, it } from 'vitest';
import { typeName } from '../../../../src/spark/types.js';
import { duckdb, sqlText, writeParquet } from '../../../support/duckdb.js';
import { scratchFolder } from '../../../support/scratch.js';
import { craft, page } from './craft.js';
import { fileSource, memorySource, slicesOf } from './read-file.js';

const path = scratchFolder();
const inspect = async (name: string, query: string, options = '') =>
  slicesOf(fileSource(await writeParquet(path(name), query, options)));

it('places each row group where Spark looks for its midpoint', async () => {
  const { blocks } = await inspect(
    'groups.parquet',
    'SELECT i % 5 k, i FROM range(5000) t(i)',
    'ROW_GROUP_SIZE 2048',
  );
  const expected =
    await duckdb(`SELECT row_group_id::INT "index", any_value(row_group_num_rows)::INT "rows",
    min(coalesce(dictionary_page_offset, data_page_offset))::INT "start", sum(total_compressed_size)::INT bytes
    FROM parquet_metadata(${sqlText(path('groups.parquet'))}) GROUP BY 1 ORDER BY 1`);
  expect(expected).toHaveLength(3);
  expect(blocks).toMatchObject(expected);
});

it('gives bounds only where they are exact values', async () => {
  const { blocks } = await inspect(
    'bounds.parquet',
    `SELECT nullif(i, 3) - 5 n, 'k' || i k, repeat('z', 500) || i cut, i / 2 half,
    4294967295::UINTEGER - i::UINTEGER big, make_timestamp(i) "at", {'id': i} s FROM range(10) t(i)`,
  );
  expect(Object.fromEntries(blocks[0]!.stats)).toMatchObject({
    n: { min: '-5', max: '4', nulls: 1, valueBytes: null },
    k: { min: 'k0', max: 'k9', nulls: 0 },
    cut: { min: null, max: null },
    half: { min: null, max: null },
    big: { min: '4294967286', max: '4294967295' },
    at: { min: '1970-01-01 00:00:00', max: '1970-01-01 00:00:00.000009' },
    's.id': { min: '0', max: '9' },
  });
});

it('estimates the length of strings, also where a dictionary hides it', async () => {
  const { blocks } = await inspect(
    'lengths.parquet',
    `SELECT md5(i::VARCHAR) plain,
    ['a', 'z', repeat('m', 118)][i % 3 + 1] indexed FROM range(3000) t(i)`,
  );
  expect(blocks[0]!.stats.get('plain')!.valueBytes).toBeCloseTo(32, 0);
  expect(blocks[0]!.stats.get('indexed')!.valueBytes).toBe(40);
});

it('gives types that Spark cannot read a stand-in and a caveat', async () => {
  const { fields } = await inspect(
    'odd.parquet',
    "SELECT make_timestamp_ns(1) a, uuid() b, TIME '01:00:00' c, [uuid()] d, 1 e",
  );
  expect(fields.map(({ type, caveat }) => [typeName(type), caveat])).toEqual([
    ['long', expect.stringContaining('nanosAsLong')],
    ['binary', expect.stringContaining('UUID')],
    ['long', expect.stringContaining('TIME')],
    ['array<binary>', expect.stringContaining('UUID')],
    ['int', undefined],
  ]);
});

it.each([
  ['{"type":"struct","fields":[{"name":"k","type":"string"}]}', 'string'],
  ['{"type":"struct","fields":[{"name":"k","type":{"type":"udt","sqlType":"string"}}]}', 'string'],
  ['{"type":"struct","fields":[{"name":"k","type":"long"}]}', 'binary'],
  ['{"type":', 'binary'],
])("takes plain bytes under Spark's schema %s as %s", async (json, kind) => {
  const footer = { 5: [{ 1: 'org.apache.spark.sql.parquet.row.metadata', 2: json }] };
  const file = craft(1, page(1, Buffer.alloc(4)), { element: { 1: 6 }, footer });
  expect((await slicesOf(memorySource(file))).fields).toEqual([{ name: 'k', type: { kind } }]);
});

it('gives a file without rows its columns and no blocks', async () => {
  expect(await inspect('none.parquet', 'SELECT 1 "a.b, c" LIMIT 0')).toMatchObject({
    fields: [{ name: 'a.b, c', type: { kind: 'int' } }],
    blocks: [],
  });
});
