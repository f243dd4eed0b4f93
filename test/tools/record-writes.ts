// Holds the predicted files against real Delta and Iceberg, and records those of the drawn tables.
//   npx tsx test/tools/record-writes.ts JARS [PARQUET:KEY…]
// JARS is a folder with delta-spark, delta-storage and iceberg-spark-runtime for Spark 3.5.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { runPythonFile } from '../integration/support/spark.js';
import { predicted, writeSources, writesOf } from '../remedies/writes.js';

const [jars, ...others] = process.argv.slice(2);
const folder = mkdtempSync(join(tmpdir(), 'skewdoc-writes-'));
try {
  const drawn = await writeSources(folder);
  const given = others.map((name) => {
    const [path, key] = name.split(':') as [string, string];
    return { name, path: resolve(path), key };
  });
  const writes = [...drawn, ...given].flatMap(writesOf);
  const script = resolve('test/tools/write_formats.py');
  const printed = await runPythonFile('spark3', script, [resolve(jars!), JSON.stringify(writes)]);
  const sizes = JSON.parse(printed.trim().split('\n').at(-1)!) as number[][];
  const written = writes.map(({ name, format, setup }, at) => ({
    name,
    format,
    setup,
    files: sizes[at]!.length,
    bytes: sizes[at]!.reduce((all, bytes) => all + bytes, 0),
    largestBytes: Math.max(...sizes[at]!),
  }));
  const recorded = written.filter(({ name }) => !others.includes(name));
  writeFileSync(
    'test/remedies/samples/written-files.json',
    `${JSON.stringify(recorded, null, 2)}\n`,
  );
  for (const [at, write] of writes.entries())
    console.log(JSON.stringify({ ...written[at], predicted: await predicted(write, folder) }));
} finally {
  rmSync(folder, { recursive: true });
}
