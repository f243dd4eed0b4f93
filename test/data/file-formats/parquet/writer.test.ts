import { existsSync, statSync } from 'node:fs';
import { expect, it } from 'vitest';
import type { Batch } from '../../../../src/data/columns/column.js';
import { createEncoder } from '../../../../src/data/file-formats/parquet/encoder.js';
import { parquetFormat } from '../../../../src/data/file-formats/parquet/format.js';
import { createParquetWriter } from '../../../../src/data/file-formats/parquet/writer.js';
import { parseColumn } from '../../../../src/data/columns/values.js';
import { InputError } from '../../../../src/errors.js';
import { duckdb, sqlText, writeParquet } from '../../../support/duckdb.js';
import { scratchFolder } from '../../../support/scratch.js';
import { everyFlatType, NESTED_ROWS } from './every-type.js';
import { copyParquet, fileSource, readTexts, slicesOf } from './read-file.js';

const path = scratchFolder();
const contents = async (file: string) => ({
  columns: await duckdb(`DESCRIBE FROM ${sqlText(file)}`),
  rows: await duckdb(`SELECT t::VARCHAR AS line FROM ${sqlText(file)} t`),
});
/** Spark has no unsigned types and no milliseconds, so those do not come back as they were. */
const sparkTypes = (rows: number, distinct: number) =>
  `SELECT * EXCLUDE (u8, u16, u32, u64, millis) FROM (${everyFlatType(rows, distinct)})`;

it.each([
  ['flat', sparkTypes(120, 1e6), ''],
  ['several batches', sparkTypes(2100, 9), 'ROW_GROUP_SIZE 2048'],
  ['nested', NESTED_ROWS, ''],
  ['flat types inside lists', `SELECT [t, NULL] list FROM (${sparkTypes(50, 1e6)}) t`, ''],
  ['fragile numbers', 'SELECT [0.0000001::DECIMAL(9,8)] a, [0.25] b, [-7::BIGINT] c, [1e-9] d', ''],
  ['no rows', `SELECT * FROM (${sparkTypes(1, 1)}), (${NESTED_ROWS}) LIMIT 0`, ''],
])('writes what DuckDB reads as the original: %s', async (name, query, options) => {
  const original = await writeParquet(path(`${name}.parquet`), query, options);
  await copyParquet(original, path(`${name}-copy.parquet`));
  expect(await contents(path(`${name}-copy.parquet`))).toEqual(await contents(original));
});

const ids = [{ name: 'id', type: { kind: 'int' } }] as const;

it('writes as it goes, from arrays that the caller reuses', async () => {
  const file = path('long.parquet');
  const writer = await createParquetWriter(file, ids);
  const words = new Int32Array(65_536);
  const batch: Batch = {
    rows: words.length,
    columns: [
      { layout: 'words', type: ids[0].type, length: words.length, nulls: null, width: 1, words },
    ],
  };
  for (let index = 0; index < 40; index++) {
    words.fill(index);
    await writer.write(batch);
  }
  await writer.close();
  expect(await duckdb(`SELECT count(*)::INT n, sum(id)::INT total FROM ${sqlText(file)}`)).toEqual([
    { n: 40 * 65_536, total: 780 * 65_536 },
  ]);
  const source = fileSource(file);
  const { fields, slices } = await slicesOf(source);
  expect(slices.length).toBeGreaterThan(1);

  // These files have an offset index, so a window costs the index, the dictionary and one page.
  source.reads.length = 0;
  const window = { from: 10 * 65_536 - 1, to: 10 * 65_536 + 1 };
  expect(await readTexts(source, [{ ...slices[0]!, window }], fields, parquetFormat.read)).toEqual([
    ['9', '10'],
  ]);
  expect(source.reads.length).toBeLessThanOrEqual(4);
  expect(source.reads.reduce((sum, { length }) => sum + length, 0)).toBeLessThan(
    statSync(file).size / 3,
  );
});

it('fails with the error of a full disk, in a write or on closing', async () => {
  const full = new Error('no space left');
  const encoder = createEncoder(ids, () => Promise.reject(full));
  const batch = { rows: 1, columns: [parseColumn(ids[0].type, ['1'])] };
  const writing = async () => {
    await encoder.write(batch);
    await encoder.write(batch);
    await encoder.close();
  };
  await expect(writing()).rejects.toBe(full);
});

it('removes the file when a value cannot be written', async () => {
  const type = { kind: 'string' } as const;
  const writer = await createParquetWriter(path('bad.parquet'), [{ name: 'k', type }]);
  const notUtf8 = { ...parseColumn({ kind: 'binary' }, ['0xff']), type };
  await expect(writer.write({ rows: 1, columns: [notUtf8] })).rejects.toThrow(InputError);
  await expect(writer.close()).rejects.toThrow('cannot be written');
  expect(existsSync(path('bad.parquet'))).toBe(false);
});
