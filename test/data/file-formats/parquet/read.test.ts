import { createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import type { Column } from '../../../../src/data/columns/column.js';
import { parquetFormat } from '../../../../src/data/file-formats/parquet/format.js';
import { typeName, type Field } from '../../../../src/spark/types.js';
import { writeParquet } from '../../../support/duckdb.js';
import { scratchFolder } from '../../../support/scratch.js';
import { bytesOf, craft, page } from './craft.js';
import { duckdbTexts, everyFlatType, FLAT_COLUMNS, NESTED_ROWS } from './every-type.js';
import {
  fileSource,
  memorySource,
  readByWasm,
  readColumns,
  readTexts,
  slicesOf,
} from './read-file.js';

const path = scratchFolder();

async function written(name: string, query: string, options = '') {
  const source = fileSource(await writeParquet(path(`${name}.parquet`), query, options));
  return { source, ...(await slicesOf(source)) };
}

describe('flat columns', () => {
  it.each([
    ['uncompressed', 'v1', 1e6],
    ['snappy', 'v1', 9],
    ['zstd', 'v2', 1e6],
    ['gzip', 'v2', 9],
    ['brotli', 'v1', 9],
    ['lz4_raw', 'v1', 1e6],
  ])('equal DuckDB on both paths: %s, %s, up to %i values', async (codec, version, distinct) => {
    const options = `COMPRESSION ${codec}, PARQUET_VERSION ${version}`;
    const { source, fields, slices } = await written(codec, everyFlatType(200, distinct), options);
    expect(fields.map(({ type }) => typeName(type))).toEqual(
      FLAT_COLUMNS.map((column) => column[2]),
    );
    const expected = await duckdbTexts(source.name, fields);
    expect(await readTexts(source, slices, fields)).toEqual(expected);
    const window = [{ ...slices[0]!, window: { from: 31, to: 167 } }];
    const inWindow = expected.map((column) => column.slice(31, 167));
    expect(await readTexts(source, window, fields)).toEqual(inWindow);
    // DuckDB's differences between 32-bit values take 33 bits, which parquet-wasm refuses.
    const fit = (_: unknown, index: number) =>
      version === 'v1' || !['int', 'u32'].includes(fields[index]!.name);
    expect(await readTexts(source, window, fields.filter(fit), readByWasm)).toEqual(
      inWindow.filter(fit),
    );
  });

  it('share one dictionary, with null as an entry, over batches of at most 65,536 rows', async () => {
    const { source, fields, slices } = await written(
      'dictionary',
      "SELECT ['a', 'b', NULL][i % 3 + 1] k FROM range(100000) t(i)",
    );
    const columns: Column[] = [];
    for await (const batch of parquetFormat.read(source, slices[0]!, fields))
      columns.push(batch.columns[0]!);
    expect(columns.map(({ length }) => length)).toEqual([65_536, 34_464]);
    const [first, second] = columns.map(
      (column) => column.layout === 'dictionary' && column.dictionary,
    );
    expect(first).toMatchObject({ length: 3, nulls: Uint8Array.of(0, 0, 1) });
    expect(second).toBe(first);
  });

  it.each([1, 2, 7, 8, 13, 17, 24, 25, 26, 31, 32])('unpack indices of %i bits', async (width) => {
    const indices = Array.from({ length: 24 }, (_, row) => (row * 7) % Math.min(2 ** width, 50));
    const packed = indices.reduceRight(
      (bits, index) => (bits << BigInt(width)) | BigInt(index),
      0n,
    );
    const bytes = Buffer.from(packed.toString(16).padStart(6 * width, '0'), 'hex').reverse();
    const entries = bytesOf(Int32Array.from({ length: 50 }, (_, index) => 100 + index));
    const pages = Buffer.concat([
      page(0, entries, { 1: 2, 5: undefined, 7: { 1: 50, 2: 0 } }),
      page(24, Buffer.from([width, 7, ...bytes]), { 5: { 1: 24, 2: 8, 3: 3, 4: 3 } }),
    ]);
    expect((await readColumns(memorySource(craft(24, pages)))).k).toEqual(
      indices.map((index) => String(100 + index)),
    );
  });

  it('turn INT96 into microseconds without wrapping', async () => {
    const int96 = (day: number, nanos: bigint) => [
      bytesOf(BigInt64Array.of(nanos)),
      bytesOf(Int32Array.of(day)),
    ];
    const body = Buffer.concat([
      ...int96(5_373_484, 86_399_999_999_999n),
      ...int96(2_440_587, 1999n),
      ...int96(2_440_588, -1000n),
    ]);
    const source = memorySource(craft(3, page(3, body), { element: { 1: 3 } }));
    const { fields, slices } = await slicesOf(source);
    const expected = [
      '9999-12-31 23:59:59.999999',
      '1969-12-31 00:00:00.000001',
      '1969-12-31 23:59:59.999999',
    ];
    expect(await readTexts(source, slices, fields)).toEqual([expected]);
    expect(await readTexts(source, slices, fields, readByWasm)).toEqual([expected]);
  });

  it('are read past 4 GiB', async () => {
    const gap = 5 * 2 ** 30;
    const file = memorySource(
      craft(2, page(2, bytesOf(Int32Array.of(7, 8))), { chunk: { 9: BigInt(gap + 4) } }),
    );
    const read = async (start: number, length: number) =>
      Buffer.concat([
        Buffer.alloc(Math.max(0, gap - start)),
        await file.read(Math.max(0, start - gap), length - Math.max(0, gap - start)),
      ]);
    const source = { ...file, size: gap + file.size, read };
    const { fields, slices } = await slicesOf(source);
    expect(await readTexts(source, slices, fields)).toEqual([['7', '8']]);
    expect(await readTexts(source, slices, fields, readByWasm)).toEqual([['7', '8']]);
  });
});

describe('a long page', () => {
  const rows = 30_000;
  const query = `SELECT CASE WHEN i % 11 = 0 THEN NULL WHEN i = 20000 THEN repeat('x', 3000000) ELSE sha256(i::VARCHAR) || repeat('y', i % 99) END k FROM range(${rows}) t(i)`;
  const expected = Array.from({ length: rows }, (_, i) => {
    if (i % 11 === 0) return null;
    return i === 20_000
      ? 'x'.repeat(3e6)
      : createHash('sha256').update(String(i)).digest('hex') + 'y'.repeat(i % 99);
  });

  it.each(['snappy', 'zstd', 'uncompressed'])('is read in pieces: %s', async (codec) => {
    const { source, fields, slices } = await written(
      `long-${codec}`,
      query,
      `COMPRESSION ${codec}`,
    );
    const [all] = await readTexts(source, slices, fields);
    expect(all!.join() === expected.join()).toBe(true);
    const window = [{ ...slices[0]!, window: { from: 9000, to: 9020 } }];
    expect(await readTexts(source, window, fields)).toEqual([expected.slice(9000, 9020)]);
  });

  it('is read whole when Snappy copies from further back than its encoders do', async () => {
    const values = Int32Array.from({ length: 600_000 }, (_, row) => row);
    const literal = (from: number) => [
      Buffer.from('f45fea', 'hex'),
      bytesOf(values).subarray(from, from + 60_000),
    ];
    const literals = Array.from({ length: 40 }, (_, index) => literal(60_000 * index));
    // 2,400,004 bytes: the literals, then four bytes copied from value 5.
    const block = Buffer.concat([
      Buffer.from('84be9201', 'hex'),
      ...literals.flat(),
      Buffer.of(0x0f),
      bytesOf(Int32Array.of(2_399_980)),
    ]);
    const file = craft(600_001, page(600_001, block, { 2: 2_400_004 }), {
      chunk: { 4: 1, 6: 2_500_000n },
    });
    const source = memorySource(file);
    const { fields, slices } = await slicesOf(source);
    const window = [{ ...slices[0]!, window: { from: 599_999, to: 600_001 } }];
    expect(await readTexts(source, window, fields)).toEqual([['599999', '5']]);
  });
});

it('fetches only the headers of the pages before a window, and nothing after it', async () => {
  const pages = Array.from({ length: 20 }, (_, index) =>
    page(25_000, bytesOf(new Int32Array(25_000).fill(index))),
  );
  const source = memorySource(craft(500_000, Buffer.concat(pages)));
  const { fields, slices } = await slicesOf(source);
  source.reads.length = 0;
  const window = [{ ...slices[0]!, window: { from: 249_999, to: 250_001 } }];
  expect(await readTexts(source, window, fields)).toEqual([['9', '10']]);
  expect(source.reads.reduce((sum, { length }) => sum + length, 0)).toBeLessThan(205_000);
});

it('fetches small neighbouring columns in one read', async () => {
  const { source, fields, slices } = await written('wide', everyFlatType(50, 9));
  source.reads.length = 0;
  await readTexts(source, slices, fields);
  expect(source.reads).toHaveLength(1);
});

describe('nested columns', () => {
  it('are JSON that loses nothing', async () => {
    const { source } = await written('nested', NESTED_ROWS);
    expect(await readColumns(source)).toEqual({
      list: ['[1,null,9007199254740993]', '[]', null],
      person: [
        '{"id":7,"a.b":"x\\"\\\\","at":{"day":"2024-02-29","tags":["é"]}}',
        '{"id":null,"a.b":null,"at":null}',
        null,
      ],
      map: ['[[2,1.50],[1,null]]', '[]', null],
      floats: ['[-0,"NaN",1e+300]', '[null]', null],
      blobs: ['[{"__proto__":"0x00ff"}]', '[null]', null],
    });
  });

  it('give the members of structs by path, on both paths', async () => {
    const { source, slices } = await written('members', NESTED_ROWS);
    const member = (type: Field['type'], ...names: string[]): Field => ({
      name: names.join('.'),
      type,
      path: names,
    });
    const fields = [
      member({ kind: 'string' }, 'person', 'a.b'),
      member({ kind: 'date' }, 'person', 'at', 'day'),
      member({ kind: 'array', element: { kind: 'string' } }, 'person', 'at', 'tags'),
    ];
    const expected = ['x"\\', '2024-02-29', '["é"]'].map((text) => [text, null, null]);
    expect(await readTexts(source, slices, fields)).toEqual(expected);
    expect(await readTexts(source, slices, fields, readByWasm)).toEqual(expected);
  });

  it("are read by window from DuckDB's version 2, or refused by name", async () => {
    const query =
      'SELECT [i * i] squares, [if(i % 2, 2147483647, -2147483648)::INT + if(i % 2, -i, i)::INT] wide FROM range(20000) t(i)';
    const { source, fields, slices } = await written('nested-v2', query, 'PARQUET_VERSION v2');
    const window = [{ ...slices[0]!, window: { from: 19_000, to: 19_002 } }];
    expect(await readTexts(source, window, [fields[0]!])).toEqual([['[361000000]', '[361038001]']]);
    await expect(readTexts(source, slices, [fields[1]!])).rejects.toThrow('33 bits');
  });

  it('stay aligned with flat columns over many batches', async () => {
    const { source } = await written('aligned', 'SELECT i, [i] list FROM range(20000) t(i)');
    const { i, list } = await readColumns(source);
    expect(list).toHaveLength(20_000);
    expect(list!.every((text, row) => text === `[${row}]` && i![row] === String(row))).toBe(true);
  });
});
