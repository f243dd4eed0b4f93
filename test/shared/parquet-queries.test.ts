// DuckDB reads some Parquet files itself. A query must find the values that our own reader does,
// which parquet-testing.test.ts checks.
import { copyFileSync, mkdirSync, readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, it } from 'vitest';
import { valueText } from '../../src/data/columns/values.js';
import type { Dataset } from '../../src/data/dataset.js';
import { openDataset } from '../../src/data/open.js';
import { readSlice } from '../../src/data/read.js';
import { listSlices } from '../../src/profile/inspection/peek.js';
import { typeName, type Field } from '../../src/spark/types.js';
import { lastProfile } from '../backends/queries.js';
import { scratchFolder } from '../support/scratch.js';

const FOLDER = resolve(process.env.SKEWDOC_SHARED ?? '../shared', 'parquet-testing');
const at = scratchFolder();

/** A map cannot be a key. */
const keysOf = ({ fields }: Dataset) =>
  fields.filter(({ type }) => !typeName(type).includes('map<')).slice(0, 14);

async function countRows(dataset: Dataset, fields: Field[]) {
  const counts = new Map<string, number>();
  for (const slice of listSlices(dataset))
    for await (const { rows, columns } of readSlice(slice, fields))
      for (let row = 0; row < rows; row++) {
        const key = JSON.stringify(columns.map((column) => valueText(column, row)));
        counts.set(key, (counts.get(key) ?? 0) + 1);
      }
  return counts;
}

/** Null for a file that skewdoc refuses, or that has no key. */
async function readKeys(path: string) {
  try {
    const dataset = await openDataset([path], {}, { threads: 1 });
    const fields = keysOf(dataset);
    return fields.length > 0 ? { fields, counts: await countRows(dataset, fields) } : null;
  } catch {
    return null;
  }
}

it('gives a query the values of each small file', async () => {
  let compared = 0;
  for (const name of readdirSync(FOLDER).filter((entry) => entry.endsWith('.parquet'))) {
    const path = join(FOLDER, name);
    const own =
      statSync(path).size < 500_000 && !name.startsWith('large') && (await readKeys(path));
    if (!own) continue;
    mkdirSync(at(name));
    copyFileSync(path, at(name, 't.parquet'));
    const keys = own.fields.map((field) => `\`${field.name}\``).join();
    const sql = `SELECT * FROM (SELECT /*+ COALESCE(1) */ ${keys} FROM t) DISTRIBUTE BY ${keys}`;
    const { top, distinct } = (await lastProfile(at(name), sql)).left;
    expect(distinct.value, name).toBe(own.counts.size);
    expect(
      top.map(({ rows }) => rows.value),
      name,
    ).toEqual(top.map(({ value }) => own.counts.get(JSON.stringify(value))));
    compared++;
  }
  expect(compared).toBeGreaterThan(40);
});
