import { gzipSync } from 'node:zlib';
import {
  Field,
  Float64,
  Int64,
  Struct,
  Table,
  tableToIPC,
  Utf8,
  vectorFromArray,
} from 'apache-arrow';
import { expect, it } from 'vitest';
import { readSlice } from '../../../../src/data/read.js';
import { valueText } from '../../../../src/data/columns/values.js';
import { scratchFolder } from '../../../support/scratch.js';
import { readTable, refusal, rowsOf, write } from '../../read-table.js';

const scratch = scratchFolder();
const batch = new Table({
  id: vectorFromArray([9007199254740993n, null], new Int64()),
  name: vectorFromArray(['é', ''], new Utf8()),
  tag: vectorFromArray([null, 'b']),
  user: vectorFromArray([{ age: 1.5 }, null], new Struct([new Field('age', new Float64(), true)])),
});
const table = batch.concat(batch);
const pair = [
  ['9007199254740993', 'é', null, '{"age":1.5}'],
  [null, '', 'b', null],
];

it.each([
  ['a file', tableToIPC(table, 'file')],
  ['a stream', tableToIPC(table, 'stream')],
  ['a gzip file', gzipSync(tableToIPC(table, 'file'))],
  ['a gzip stream', gzipSync(tableToIPC(table, 'stream'))],
])('reads %s', async (_, bytes) => {
  const { dataset, schema, rows } = await readTable(write(scratch('data'), bytes));
  expect(schema).toBe('id long, name string, tag string, user struct<`age`:double>');
  expect(rows).toEqual([...pair, ...pair]);
  const member = { name: 'user.age', path: ['user', 'age'], type: { kind: 'double' } } as const;
  expect((await rowsOf(dataset, [member])).flat()).toEqual(['1.5', null, '1.5', null]);
  expect(await refusal(write(scratch('cut.arrow'), bytes.subarray(0, bytes.length - 30)))).toMatch(
    /copy it again/,
  );
});

it('reads a window that crosses batches', async () => {
  const {
    files: [file],
    fields,
  } = (await readTable(write(scratch('data'), tableToIPC(table)))).dataset;
  const rows = [];
  for await (const { columns } of readSlice(
    { file, block: file.blocks[0], window: { from: 1, to: 3 } },
    fields,
  )) {
    rows.push(columns.map((column) => valueText(column, 0)));
  }
  expect(rows).toEqual([pair[1], pair[0]]);
});
