import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import {
  copyParquet,
  fileSource,
  readByWasm,
  readColumns,
  readTexts,
  slicesOf,
} from '../data/file-formats/parquet/read-file.js';
import { scratchFolder } from '../support/scratch.js';
import { runPython } from './support/spark.js';

const path = scratchFolder();

const PYARROW = `
import datetime, decimal, sys
import pyarrow as pa, pyarrow.parquet as pq

rows = range(3000)
def column(value, type):
    return pa.array([None if i % 7 == 0 else value(i) for i in rows], type)
table = pa.table({
    "int": column(lambda i: (i * 2654435761) % 2**32 - 2**31, pa.int32()),
    "long": column(lambda i: (i * 11400714819323198485) % 2**64 - 2**63, pa.int64()),
    "double": column(lambda i: i / 4, pa.float64()),
    "flag": column(lambda i: i % 3 == 0, pa.bool_()),
    "text": column(lambda i: f"key {i // 2}", pa.large_string()),
    "price": column(lambda i: decimal.Decimal(-i) / 4, pa.decimal128(22, 2)),
    "day": column(lambda i: datetime.date(1970, 1, 1) + datetime.timedelta(i), pa.date32()),
    "list": column(lambda i: [i] * (i % 3), pa.list_(pa.int32())),
})
def write(name, **options):
    pq.write_table(table, f"{sys.argv[1]}/{name}.parquet", data_page_size=512, write_batch_size=100, **options)
for codec in ["none", "snappy", "gzip", "brotli", "lz4", "zstd"]:
    for version in ["1.0", "2.0"]:
        write(f"{codec}-{version}", compression=codec, data_page_version=version,
              dictionary_pagesize_limit=2000, write_page_checksum=True, write_page_index=version == "2.0")
delta = {"int": "DELTA_BINARY_PACKED", "long": "DELTA_BINARY_PACKED", "flag": "RLE", "price": "DELTA_BYTE_ARRAY"}
write("delta-lengths", use_dictionary=False, column_encoding={**delta, "text": "DELTA_LENGTH_BYTE_ARRAY"})
write("delta-strings", use_dictionary=False, column_encoding={**delta, "text": "DELTA_BYTE_ARRAY"})
write("split", use_dictionary=False, use_byte_stream_split=["int", "long", "double", "price"])
`;

it("reads pyarrow's codecs, encodings and page versions, whole and by window", async () => {
  await runPython('tools', PYARROW, [path()]);
  const column = (value: (i: number) => unknown) =>
    Array.from({ length: 3000 }, (_, i) => (i % 7 === 0 ? null : String(value(i))));
  const expected = [
    column((i) => ((i * 2654435761) % 2 ** 32) - 2 ** 31),
    column((i) => ((BigInt(i) * 11400714819323198485n) % 2n ** 64n) - 2n ** 63n),
    column((i) => i / 4),
    column((i) => i % 3 === 0),
    column((i) => `key ${i >> 1}`),
    column((i) => (-i / 4).toFixed(2)),
    column((i) => new Date(i * 86_400_000).toISOString().slice(0, 10)),
    column((i) => `[${Array(i % 3).fill(i)}]`),
  ];
  const files = readdirSync(path());
  expect(files).toHaveLength(15);
  for (const file of files) {
    const source = fileSource(path(file));
    const { fields, slices } = await slicesOf(source);
    expect(await readTexts(source, slices, fields), file).toEqual(expected);
    const window = [{ ...slices[0]!, window: { from: 1234, to: 1789 } }];
    const inWindow = expected.map((values) => values.slice(1234, 1789));
    expect(await readTexts(source, window, fields), file).toEqual(inWindow);
    expect(await readTexts(source, window, fields, readByWasm), file).toEqual(inWindow);
  }
});

/** Spark writes its files, waits for our copies of them, then compares each with its own rows. */
const SPARK = `
import json, pathlib, sys, time
from spark_session import start_spark

folder = pathlib.Path(sys.argv[1])
spark = start_spark({"spark.sql.codegen.wholeStage": "false"})
rows = spark.range(0, 300, 1, 1).selectExpr("nullif(id, 2) id").selectExpr(
    "id % 2 = 0 flag", "tinyint(id % 100 - 50) tiny", "smallint(-id) small", "int(id) int", "id << 54 long",
    "float(id / 8) float", "id / 7 double", "concat('é', id) text", "binary(string(id)) blob",
    "cast(id / -4 as decimal(6,2)) d6", "cast(id / -4 as decimal(18,4)) d18", "cast(id * -1e20bd as decimal(38,6)) d38",
    "date_add(date'9999-12-31', int(-id)) day", "timestamp_micros(253402300799999999 - id) instant",
    "timestampadd(second, id, timestamp_ntz'1969-12-31 23:59:00.5') local",
    "if(id = 1, null, array(id, null)) list", "map('k', array(named_struct('at', timestamp_micros(id)))) map",
    "named_struct('a b', id, 'inner', named_struct('price', cast(id as decimal(25,1)))) struct")
WRITES = {
    "snappy": {},
    "zstd": {"parquet.writer.version": "v2", "parquet.enable.dictionary": "false"},
    "gzip": {"spark.sql.parquet.writeLegacyFormat": "true"},
    "lz4": {"spark.sql.parquet.outputTimestampType": "TIMESTAMP_MICROS"},
    "lz4_raw": {"parquet.page.row.count.limit": "100"},
}
for codec, settings in WRITES.items():
    for name, value in settings.items():
        spark.conf.set(name, value)
    rows.write.parquet(str(folder / codec), compression=codec)
    for name in settings:
        spark.conf.unset(name)
(folder / "written").touch()
deadline = time.time() + 600
while not (folder / "copied").exists() and time.time() < deadline:
    time.sleep(0.1)

def contents(frame):
    return frame.schema.simpleString(), frame.selectExpr("string(struct(*))").collect()
expected = contents(rows)
print(json.dumps({codec: contents(spark.read.parquet(str(folder / f"{codec}.copy"))) == expected for codec in WRITES}))
`;

it('reads what Spark writes, and writes it back so that Spark sees the same types and rows', async () => {
  const codecs = ['snappy', 'zstd', 'gzip', 'lz4', 'lz4_raw'];
  const folder = (...names: string[]) => path('spark', ...names);
  const spark = runPython('spark4', SPARK, [folder()]);
  const isWritten = () => existsSync(folder('written'));
  await Promise.race([spark, expect.poll(isWritten, { timeout: 600_000 }).toBe(true)]);
  const partOf = (codec: string) =>
    folder(
      codec,
      readdirSync(folder(codec)).find((name) => name.endsWith('.parquet'))!,
    );
  try {
    for (const codec of codecs) await copyParquet(partOf(codec), folder(`${codec}.copy`));
  } finally {
    writeFileSync(folder('copied'), '');
  }
  expect(JSON.parse(await spark)).toEqual(Object.fromEntries(codecs.map((codec) => [codec, true])));
  const { instant, map } = await readColumns(fileSource(partOf('snappy')));
  expect(instant![0]).toBe('9999-12-31 23:59:59.999999');
  expect(map![1]).toBe('[["k",[{"at":"1970-01-01 00:00:00.000001"}]]]');
});
