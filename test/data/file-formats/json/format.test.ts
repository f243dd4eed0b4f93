import { gzipSync } from 'node:zlib';
import { expect, it } from 'vitest';
import { scratchFolder } from '../../../support/scratch.js';
import { readTable, refusal, rowsOf, write } from '../../read-table.js';

const scratch = scratchFolder();
const file = (content: string | Uint8Array) => write(scratch('data'), content);
const records = [
  { id: 1, name: 'Zoë }"{', ok: true },
  { name: '', id: -2, price: 1.5 },
  { id: null },
];
const lines = records.map((record) => JSON.stringify(record)).join('\n');

it.each<[string, string | Uint8Array]>([
  ['lines', lines],
  ['lines with CRLF and blanks', `\ufeff${lines.replaceAll('\n', '\r\n\r\n')}\r\n`],
  ['an array', JSON.stringify(records)],
  ['an indented array', JSON.stringify(records, null, 2)],
  [
    'indented objects in a row',
    records.map((record) => JSON.stringify(record, null, 2)).join('\n'),
  ],
  ['UTF-16', Buffer.from(`\ufeff${lines}`, 'utf16le')],
  ['gzip', gzipSync(lines)],
])('reads %s', async (_, content) => {
  const { schema, rows } = await readTable(file(content));
  expect(schema).toBe('id long, name string, ok boolean, price double');
  expect(rows).toEqual([
    ['1', 'Zoë }"{', 'true', null],
    ['-2', '', null, '1.5'],
    [null, null, null, null],
  ]);
});

it.each([
  ['9007199254740993 -9223372036854775808', 'long', '9007199254740993 -9223372036854775808'],
  [
    '12345678901234567890 12345678901234567891',
    'decimal(20,0)',
    '12345678901234567890 12345678901234567891',
  ],
  ['"007" 7 1.50 {"a":1.0}', 'string', '007 7 1.50 {"a":1.0}'],
  ['9007199254740993 0.5', 'string', '9007199254740993 0.5'],
  ['1.0 2', 'double', '1 2'],
  ['1e3 NaN', 'double', '1000 NaN'],
  ['"1.0" "x12345678901234567890"', 'string', '1.0 x12345678901234567890'],
  ['[1,null] [] [2.5]', 'array<double>', '[1,null] [] [2.5]'],
  ['{"a":1} {"b":"x"}', 'struct<`a`:long,`b`:string>', '{"a":1,"b":null} {"a":null,"b":"x"}'],
])('reads %s as %s', async (values, type, texts) => {
  const { schema, rows } = await readTable(file(values.replace(/\S+/g, '{"k":$&}\n')));
  expect([schema, rows.join(' ')]).toEqual([`k ${type}`, texts]);
});

it('says when Spark needs multiLine, and when even that loses records', async () => {
  const notesOf = async (text: string) => (await readTable(file(text))).notes;
  expect(await notesOf('{"a":1}\n{"a":2}\n')).toBe('');
  expect(await notesOf('[{"a":1},\n{"a":2}]')).toContain(".option('multiLine', 'true')");
  expect(await notesOf('{\n"a":1}\n{\n"a":2}\n')).toContain('only the first record');
});

it('reads members, odd names and chosen types', async () => {
  const path = file('{"u":{"id":5},"__proto__":"007","d":"2024-02-29"}\n{"constructor":1}\n');
  const { dataset, rows } = await readTable(path, { types: { d: { kind: 'date' } } });
  expect(rows).toEqual([
    ['{"id":5}', '007', '2024-02-29', null],
    [null, null, null, '1'],
  ]);
  const member = { name: 'u.id', path: ['u', 'id'], type: { kind: 'long' } } as const;
  expect(await rowsOf(dataset, [member])).toEqual([['5'], [null]]);
});

it.each([
  ['{"a":1}\n{"a":007}\n', /line 2: .* is not valid JSON/],
  ['{"a":1}\n{"a":2\n{"a":3}\n', /line 2: the record never ends/],
  ['{"a":1}\n{"a":"x\n{"a":3}\n', /line 2: a string is never closed/],
  ['{"a":1}\n\n7\n', /line 3: expected a JSON object/],
  ['[{"a":1},\n{"a":2}', /the array never ends/],
  ['[{"a":1}\n{"a":2}]', /line 2: expected a comma/],
  ['[]', /no records/],
  ['{"rows":[{"a":1}]}', /rows inside "rows"/],
  [`{"a":${'['.repeat(200)}`, /limit of 100 levels/],
])('refuses %j', async (content, message) => {
  expect(await refusal(file(content))).toMatch(message);
});
