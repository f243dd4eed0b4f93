// Holds skewdoc to what test/integration/fidelity/partitions.py recorded from Spark.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { analyze } from '../../src/api/analyze.js';
import { castColumn } from '../../src/data/columns/cast.js';
import { hashRows } from '../../src/data/columns/hash-rows.js';
import { openDataset } from '../../src/data/open.js';
import { readSlice } from '../../src/data/read.js';
import { valueText } from '../../src/data/columns/values.js';
import { DEFAULT_CLUSTER } from '../../src/spark/cluster.js';
import { joinKeyType } from '../../src/spark/coercion.js';
import { parseFlatType, type FlatType } from '../../src/spark/types.js';

interface Vectors {
  spark: string;
  keys: { key: string[]; rows: number[] }[];
  modes: {
    ansi: boolean;
    joins: {
      key: string[];
      otherKey: string[];
      rows: number[];
      otherRows: number[];
      outputRows: number;
    }[];
    /** By pair of columns; null where Spark refuses to compare them. */
    types: Record<string, string | null>;
    /** By column and target type. */
    hashes: Record<string, number[]>;
  }[];
}

async function open(folder: string) {
  const vectors = JSON.parse(readFileSync(join(folder, 'vectors.json'), 'utf8')) as Vectors;
  const path = join(folder, 'keys.parquet');
  const { fields, files } = await openDataset([path], {}, { threads: 1 });
  const [major, minor] = vectors.spark.split('.').map(Number) as [number, number];
  const slice = { file: files[0]!, block: files[0]!.blocks[0]! };
  const columns = new Map();
  for await (const batch of readSlice(slice, fields))
    fields.forEach(({ name }, at) => columns.set(name, batch.columns[at]));
  return { vectors, path, columns, version: { major, minor } };
}

export async function expectSparksCasts(folder: string) {
  const { vectors, columns, version } = await open(folder);
  const wrong: string[] = [];
  for (const { ansi, types, hashes } of vectors.modes) {
    const cluster = { ...DEFAULT_CLUSTER, version, conf: { 'spark.sql.ansi.enabled': `${ansi}` } };
    expect(Object.keys(types)).toHaveLength((16 * 15) / 2);
    for (const [pair, name] of Object.entries(types)) {
      const [a, b] = pair.split(' ').map((column) => columns.get(column).type as FlatType);
      const ours = JSON.stringify([joinKeyType(a!, b!, cluster), joinKeyType(b!, a!, cluster)]);
      const theirs = name && parseFlatType(name);
      if (ours !== JSON.stringify([theirs, theirs])) wrong.push(`ansi ${ansi}: ${pair} is ${name}`);
    }
    for (const [cast, theirs] of Object.entries(hashes)) {
      const [name, to] = cast.split(' ') as [string, string];
      const column = castColumn(columns.get(name), parseFlatType(to)!, ansi);
      const ours = hashRows([column], column.length);
      theirs.forEach((hash, row) => {
        const [from, got] = [columns.get(name), column].map((c) =>
          JSON.stringify(valueText(c, row)),
        );
        if (hash !== ours[row]) wrong.push(`ansi ${ansi}: ${cast}: ${from} is ${hash}, not ${got}`);
      });
    }
  }
  expect(wrong).toEqual([]);
}

export async function expectSparksPartitions(folder: string) {
  const { vectors, path } = await open(folder);
  const job = { data: path, partitions: 13, spark: vectors.spark, threads: 1 };
  expect(vectors.keys).toHaveLength(20);
  for (const { key, rows } of vectors.keys) {
    const { analyses } = await analyze({ ...job, key });
    expect({ key, rows: analyses[0]!.partitions.rows }).toEqual({ key, rows });
  }
  for (const { ansi, joins } of vectors.modes) {
    const conf = { 'spark.sql.ansi.enabled': `${ansi}` };
    for (const recorded of joins) {
      const { key, otherKey } = recorded;
      const report = await analyze({
        ...job,
        conf,
        key,
        join: path,
        joinKey: otherKey,
        how: 'full',
      });
      const { partitions, join } = report.analyses[0]!;
      expect({
        ansi,
        key,
        otherKey,
        rows: partitions.rows,
        otherRows: join!.other.partitions.rows,
        outputRows: join!.outputRows,
      }).toEqual({ ansi, ...recorded });
    }
  }
}
