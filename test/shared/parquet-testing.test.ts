import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, it } from 'vitest';
import { toPlain } from '../../src/data/columns/gather.js';
import { parquetFormat } from '../../src/data/file-formats/parquet/format.js';
import {
  fileSource,
  readByWasm,
  readColumns,
  readTexts,
  slicesOf,
} from '../data/file-formats/parquet/read-file.js';
import { compareFile, parquetFilesIn } from '../tools/compare-with-duckdb.js';

const FOLDER = resolve(process.env.SKEWDOC_SHARED ?? '../shared', 'parquet-testing');
if (!existsSync(FOLDER))
  throw new Error(`These tests need apache/parquet-testing's data in ${FOLDER}.`);

const source = (name: string) => fileSource(join(FOLDER, name));
const columnsOf = (name: string) => readColumns(source(name));
const noLz4 = /Unsupported compression codec "LZ4"/;

/** How DuckDB goes wrong on a file, and what shows that we read it right. */
const DUCKDB_FAULTS: Record<string, { fault: RegExp; proof: (name: string) => Promise<void> }> = {
  'byte_stream_split_extended.gzip.parquet': {
    fault: /BYTE_STREAM_SPLIT encoding is only supported/,
    // The file holds each column twice, once plainly.
    async proof(name) {
      const columns = await columnsOf(name);
      const plain = Object.keys(columns).filter((column) => column.endsWith('_plain'));
      expect(plain).toHaveLength(7);
      for (const column of plain)
        expect(columns[column.replace('_plain', '_byte_stream_split')]).toEqual(columns[column]);
    },
  },
  'hadoop_lz4_compressed.parquet': { fault: noLz4, proof: equalsRawLz4 },
  'non_hadoop_lz4_compressed.parquet': { fault: noLz4, proof: equalsRawLz4 },
  'hadoop_lz4_compressed_larger.parquet': {
    fault: noLz4,
    async proof(name) {
      const uuids = (await columnsOf(name)).a!.filter((text) =>
        /^[0-9a-f]{8}(-[0-9a-f]{4}){4}[0-9a-f]{8}$/.test(text!),
      );
      expect(new Set(uuids).size).toBe(10_000);
    },
  },
  'int96_from_spark.parquet': {
    fault: /"9089380393200000000" has 1 rows here and 0 in DuckDB/,
    // int96_from_spark.md gives the last value as 290000-12-31T01:00+02:00. That is 720 cycles
    // of 400 years, each of 146,097 days, after the same time in the year 2000.
    async proof(name) {
      const { fields, slices } = await slicesOf(source(name));
      const micros: bigint[] = [];
      for await (const { columns } of parquetFormat.read(source(name), slices[0]!, fields)) {
        const column = toPlain(columns[0]!);
        if (column.layout === 'words')
          micros.push(...new BigInt64Array(column.words.slice().buffer));
      }
      const millis = BigInt(Date.parse('2000-12-31T01:00+02:00')) + 720n * 146_097n * 86_400_000n;
      expect(micros.at(-1)).toBe(1000n * millis);
    },
  },
  'map_no_value.parquet': {
    fault: /MAP_KEY_VALUE requires two children/,
    async proof(name) {
      const { my_map_no_v: keys, my_list: list } = await columnsOf(name);
      expect([keys, list]).toEqual(Array(2).fill(['[1,2,3]', '[4,5,6]', '[7,8,9]']));
    },
  },
};

/** The same rows in a file that DuckDB does read. */
async function equalsRawLz4(name: string) {
  expect(await columnsOf(name)).toEqual(await columnsOf('lz4_raw_compressed.parquet'));
}

const names = parquetFilesIn(FOLDER);

it('finds the files', () => {
  expect(names).toEqual(expect.arrayContaining(Object.keys(DUCKDB_FAULTS)));
});

it.each(names)('%s agrees with DuckDB, or DuckDB is wrong', async (name) => {
  const { differences } = await compareFile(join(FOLDER, name));
  const known = DUCKDB_FAULTS[name];
  expect(differences).toEqual(known ? [expect.stringMatching(known.fault)] : []);
  await known?.proof(name);
});

it.each(names)('%s reads the same from its pages and through parquet-wasm', async (name) => {
  const file = source(name);
  const { fields, slices } = await slicesOf(file);
  expect(await readTexts(file, slices, fields)).toEqual(
    await readTexts(file, slices, fields, readByWasm),
  );
});
