// Decoding alone, on one thread: the page path against parquet-wasm on the same columns.
import { parquetFormat } from '../../src/data/file-formats/parquet/format.js';
import { fileSource, readByWasm, slicesOf } from '../data/file-formats/parquet/read-file.js';
import { cachedFile } from './support/data.js';
import { printTable } from './support/table.js';

const ROWS = 2_000_000;
const RUNS = 3;
const QUERY = `SELECT 'country ' || hash(i) % 6 "6 strings",
  if(hash(i, 1) % 20 = 0, NULL, 'user ' || floor(200000 ** (hash(i, 2) % 1000000 / 1e6))::INT) "Zipf strings with nulls",
  (hash(i, 3) % 2000000)::BIGINT "plain int64", md5(i::VARCHAR) "unique strings" FROM range(${ROWS}) t(i)`;

async function medianCpuMs(work: () => Promise<void>): Promise<number> {
  const times = [];
  for (let run = 0; run < RUNS; run++) {
    const before = process.cpuUsage();
    await work();
    const { user, system } = process.cpuUsage(before);
    times.push((user + system) / 1000);
  }
  return times.sort((a, b) => a - b)[RUNS >> 1]!;
}

export async function run() {
  const row = printTable('Column', 'Codec', 'Pages, CPU ns a row', 'parquet-wasm', 'Ratio');
  for (const codec of ['snappy', 'zstd']) {
    const source = fileSource(
      await cachedFile('decode.parquet', QUERY, `COMPRESSION ${codec}, ROW_GROUP_SIZE 1000000`),
    );
    const { fields, slices } = await slicesOf(source);
    for (const field of fields) {
      const time = (read: typeof parquetFormat.read) =>
        medianCpuMs(async () => {
          let rows = 0;
          for (const slice of slices)
            for await (const batch of read(source, slice, [field])) rows += batch.rows;
          if (rows !== ROWS) throw new Error(`${field.name} gave ${rows} rows`);
        });
      const [pages, wasm] = [await time(parquetFormat.read), await time(readByWasm)];
      const perRow = (ms: number) => ((ms * 1e6) / ROWS).toFixed(1);
      row(field.name, codec, perRow(pages), perRow(wasm), (pages / wasm).toFixed(2));
    }
  }
}
