import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { expect } from 'vitest';
import { withTables } from '../../src/backends/backend.js';
import { LocalBackend } from '../../src/backends/local.js';
import type { Dataset, ReadOptions } from '../../src/data/dataset.js';
import { bytesFetched } from '../../src/data/open.js';
import { readSlice } from '../../src/data/read.js';
import { valueText } from '../../src/data/columns/values.js';
import { InputError } from '../../src/errors.js';
import { DEFAULT_CLUSTER } from '../../src/spark/cluster.js';
import { typeName, type Field } from '../../src/spark/types.js';

export function write(path: string, content: string | Uint8Array = '') {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, content);
  return path;
}

export async function rowsOf(dataset: Dataset, fields: readonly Field[] = dataset.fields) {
  const rows: (string | null)[][] = [];
  for (const { blocks, ...file } of dataset.files) {
    for (const block of blocks) {
      // Workers get their slices by structured clone.
      for await (const batch of readSlice(structuredClone({ file, block }), fields)) {
        for (let row = 0; row < batch.rows; row++) {
          rows.push(batch.columns.map((column) => valueText(column, row)));
        }
      }
    }
  }
  return rows;
}

/** Reads a table as the commands do: all columns, or only those named. */
export function readTable(paths: string | string[], options: ReadOptions = {}, only?: string[]) {
  const backend = new LocalBackend(DEFAULT_CLUSTER, options, { threads: 1 });
  return withTables(backend, [{ name: 'table', paths: [paths].flat() }], async () => {
    const dataset = backend.dataset('table');
    const fields = dataset.fields.filter(({ name }) => only?.includes(name) ?? true);
    return {
      dataset,
      schema: dataset.fields.map(({ name, type }) => `${name} ${typeName(type)}`).join(', '),
      rows: await rowsOf(dataset, fields),
      notes: dataset.notes.join('\n'),
      fetched: bytesFetched(dataset),
    };
  });
}

/** The one-line message with which a table is refused. */
export async function refusal(paths: string | string[], options: ReadOptions = {}) {
  const error = await readTable(paths, options).then(
    () => 'it was read',
    (error) => error,
  );
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).not.toContain('\n');
  return error.message as string;
}
