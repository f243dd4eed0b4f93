import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import type { ReadOptions } from '../../../../src/data/dataset.js';
import { scratchFolder } from '../../../support/scratch.js';
import { readTable, refusal, write } from '../../read-table.js';

const scratch = scratchFolder();
let count = 0;
const file = (content: string | Uint8Array, ending = 'csv') =>
  write(scratch(`${count++}.${ending}`), content);
const read = (content: string | Uint8Array, options?: ReadOptions) =>
  readTable(file(content), options);

describe('a table saved in other ways', () => {
  const clean = 'id,name,price,day\n1,Zoë,1.5,2024-01-31\n2,"Ré, Al",,2024-02-01\n3,,20.25,\n';
  const lines = clean.trimEnd().split('\n');
  const semicolons = 'id;name;price;day\n1;Zoë;1,5;31.01.2024\n2;Ré, Al;;01.02.2024\n3;;20,25;\n';
  const dated = (first: string, second: string) =>
    clean.replace('2024-01-31', first).replace('2024-02-01', second);
  it.each<[string, string | Uint8Array]>([
    ['clean', clean],
    ['no final line break', clean.trimEnd()],
    ['CRLF', clean.replaceAll('\n', '\r\n')],
    ['CR', clean.replaceAll('\n', '\r')],
    ['CR CR LF', clean.replaceAll('\n', '\r\r\n')],
    ['UTF-8 mark', `\ufeff${clean}`],
    ['UTF-16 with a mark', Buffer.from(`\ufeff${clean}`, 'utf16le')],
    ['UTF-16 big-endian without one', Buffer.from(clean, 'utf16le').swap16()],
    ['Windows-1252', iconv.encode(clean, 'windows-1252')],
    ['gzip', gzipSync(`\ufeff${clean}`)],
    [
      'gzip in two members',
      Buffer.concat([gzipSync(clean.slice(0, 30)), gzipSync(clean.slice(30))]),
    ],
    ['semicolons and decimal commas', semicolons],
    ['a declared delimiter', `sep=;\n${semicolons}`],
    ['tabs', semicolons.replaceAll(';', '\t')],
    ['pipes', semicolons.replaceAll(';', '|')],
    ['blank rows', `\n${lines.join('\n\n')}\n  \n,,,\n`],
    ['a title', `Sales report\n${clean}`],
    ['a title with a comma', `Sales, by day\nExported 2024\n\n${clean}`],
    ['a padded title', `Sales report,,,\n,,,\n${clean}`],
    ['a row of groups above the header', `Who,,What,\n${clean}`],
    ['a title with quotes', `"Final" report\n${clean}`],
    ['spaces in the header', clean.replace('id,name,price,day', ' id ,name , price,day')],
    [
      'spaces after commas',
      'id, name, price, day\n1, Zoë, 1.5, 2024-01-31\n2, "Ré, Al", , 2024-02-01\n3, , 20.25, \n',
    ],
    ['everything quoted', semicolons.replace(/[^;\n]+/g, '"$&"')],
    ['a delimiter after each row', `${lines[0]}\n${lines.slice(1).join(',\n')},\n`],
    ['NA for null', clean.replace(',,2024', ',NA,2024').replace('3,,20.25,', '3,NA,20.25,NA')],
    ['US dates', dated('1/31/2024', '2/1/2024')],
    ['British dates', dated('31/01/2024', '01/02/2024')],
    ['named months', dated('31-Jan-24', '"February 1, 2024"')],
  ])('%s', async (_, content) => {
    const { schema, rows } = await read(content);
    expect(schema).toBe('id int, name string, price double, day date');
    expect(rows).toEqual([
      ['1', 'Zoë', '1.5', '2024-01-31'],
      ['2', 'Ré, Al', null, '2024-02-01'],
      ['3', null, '20.25', null],
    ]);
  });
});

it.each([
  [['007', '7'], 'string'],
  [['+4412', '4412'], 'string'],
  [['-2147483648', '2147483647'], 'int'],
  [['2147483648', '-9223372036854775808', '-5'], 'long'],
  [['12345678901234567890', '12345678901234567891', '1'], 'decimal(20,0)'],
  [['9007199254740993', '1.5'], 'string'],
  [['1', '-0.125', '1e+21', 'NaN', '0.30000000000000004'], 'double'],
  [['true', 'false'], 'boolean'],
  [['0001-01-01', '2000-02-29', '9999-12-31'], 'date'],
  [['2023-02-29', '2024-01-01'], 'string'],
  [['1969-12-31 23:59:59.5', '9999-12-31 23:59:59.999999'], 'timestamp'],
  [['1.2.10', '1.2.11'], 'string'],
  [['NA', 'US'], 'string'],
  [[' a', 'a', 'a '], 'string'],
])('keeps %j whole, as %s', async (values, type) => {
  const { schema, rows } = await read(`n,k\n${values.map((value) => `0,${value}\n`).join('')}`);
  expect(schema).toBe(`n int, k ${type}`);
  expect(rows.map((row) => row[1])).toEqual(values);
});

it('reads times in UTC', async () => {
  const { rows } = await read('t\n2024-01-01T01:00:00+02:00\n1/31/2024 12:05 AM\n2024-03-01\n');
  expect(rows.flat()).toEqual([
    '2023-12-31 23:00:00',
    '2024-01-31 00:05:00',
    '2024-03-01 00:00:00',
  ]);
});

it('reads quotes as RFC 4180, Spark and plain TSV write them', async () => {
  const expected = [['1', 'say "hi", \\ then\ngo']];
  expect((await read('n,s\n1,"say ""hi"", \\ then\ngo"\n')).rows).toEqual(expected);
  const spark = await read('n,s\n1,"say \\"hi\\", \\\\ then\ngo"\n');
  expect(spark.rows).toEqual(expected);
  expect(spark.dataset.source.options).toEqual({
    header: 'true',
    inferSchema: 'true',
    sep: ',',
    multiLine: 'true',
  });
  expect((await read('n\ts\n1\t"Big" Jim\n2\t5" disk\n')).rows.flat()).toEqual([
    '1',
    '"Big" Jim',
    '2',
    '5" disk',
  ]);
});

it('reads a file whose name is a word in one of its own errors', async () => {
  const { rows } = await readTable(file('"a";"b"\n"1";"x"\n', 'credit_limit.csv'));
  expect(rows).toEqual([['1', 'x']]);
});

it('names columns as Spark does', async () => {
  expect((await read(',a,A,__proto__\n1,2,3,4\n')).schema).toBe(
    '_c0 int, a1 int, A2 int, __proto__ int',
  );
  const bare = await read('1,x\n2,y\n');
  expect([bare.schema, bare.rows.length]).toEqual(['_c0 int, _c1 string', 2]);
  expect(bare.notes).toContain('--header-line 1');
  expect((await read('land,2019\nx,5\n', { headerLine: 1 })).schema).toBe('land string, 2019 int');
  expect((await read('a,b\nc,d\n', { headerLine: 0 })).rows).toHaveLength(2);
  expect(await read('a,b\n')).toMatchObject({ schema: 'a string, b string', rows: [] });
});

describe('an ambiguous file', () => {
  it('keeps dates as text until --date-order settles them', async () => {
    const text = 'd\n01/02/2024\n';
    expect(await read(text)).toMatchObject({
      rows: [['01/02/2024']],
      notes: expect.stringContaining('--date-order'),
    });
    expect((await read(text, { dateOrder: 'dmy' })).rows).toEqual([['2024-02-01']]);
    expect((await read(text, { dateOrder: 'mdy' })).rows).toEqual([['2024-01-02']]);
    expect(await refusal(file(text), { types: { d: { kind: 'date' } } })).toContain('--date-order');
  });

  it('keeps numbers as text until --decimal or another column settles them', async () => {
    const text = 'k;n\na;1,234\n';
    expect(await read(text)).toMatchObject({
      rows: [['a', '1,234']],
      notes: expect.stringContaining('--decimal'),
    });
    expect((await read(text, { decimal: ',' })).rows).toEqual([['a', '1.234']]);
    expect((await read(text, { decimal: '.' })).rows).toEqual([['a', '1234']]);
    expect((await read('m;n\n0,5;1.234\n')).rows).toEqual([['0.5', '1234']]);
  });

  it('says which code page it assumed', async () => {
    const text = iconv.encode('k\nЯ\n', 'windows-1251');
    expect((await read(text)).notes).toContain('--encoding');
    expect((await read(text, { encoding: 'windows-1251' })).rows).toEqual([['Я']]);
  });

  it.each([
    ['csv', 'k\n大阪、表\n', '大阪、表'],
    // The second byte of 表 is a backslash.
    ['jsonl', '{"k":"表"}\n', '表'],
  ])('is refused with the flag for Shift-JIS: %s', async (ending, text, value) => {
    const path = file(iconv.encode(text, 'cp932'), ending);
    expect(await refusal(path)).toMatch(/UTF-8.*--encoding shift_jis/);
    expect((await readTable(path, { encoding: 'shift_jis' })).rows).toEqual([[value]]);
  });

  it('is not read as a code page for one bad byte far below its UTF-8 letters', async () => {
    const text = Buffer.from(`k\né\n${`${'x'.repeat(999)}\n`.repeat(300)}`);
    expect(await refusal(file(Buffer.concat([text, Buffer.of(0xe9, 10)])))).toContain('not UTF-8');
  });
});

it('names the stray cell that makes a column text', async () => {
  const { notes } = await read('id,n\n1,1\n2,1\n3,1\nTotal,3\n');
  expect(notes).toMatch(/csv: column "id" is text only because of "Total" on line 5/);
});

it('names a row of units or of totals, and still counts it', async () => {
  const body = 'N,a,1\nN,b,2\nS,a,3\nS,c,4\n';
  const totals = await read(`region,k,n\n${body}Total,,10\n\n`);
  expect(totals.notes).toContain('the last row (line 6) looks like a row of totals');
  expect(totals.rows.at(-1)).toEqual(['Total', null, '10']);
  expect((await read(`region,k,n\n,,kg\n${body}`)).notes).toContain(
    'line 2 looks like a row of units',
  );
  expect((await read(`region,k,n\nTotal,,10\n${body}Totalia,,10\n`)).notes).toBe('');
});

describe('what Spark needs to read the same rows', () => {
  it.each<[string | Uint8Array, string, Record<string, string>]>([
    ['k,n\nNA,NA\nx,1\n', ".option('nullValue', 'NA')", { nullValue: 'NA' }],
    ['k,n\n\\N,1\n', ".option('nullValue', '\\\\N')", { nullValue: '\\N' }],
    ['n\nNA\nNULL\n1\n', 'NULL in column "n" is read as null', { nullValue: 'NA' }],
    ['k;n\nx;1\n', ".option('sep', ';')", { sep: ';' }],
    ['k\tn\nx\t1\n', ".option('sep', '\\t')", { sep: '\t' }],
    ['d\n31.01.2024\n', ".option('dateFormat', 'd.M.yyyy')", { dateFormat: 'd.M.yyyy' }],
    ['t\n31.01.2024 9:30 UTC\n', " z'", { timestampFormat: 'd.M.yyyy H:mm[:ss][.SSSSSSSSS] z' }],
    [
      Buffer.from('k\né\n', 'latin1'),
      ".option('encoding', 'WINDOWS-1252')",
      { encoding: 'WINDOWS-1252' },
    ],
    [
      Buffer.from('\ufeffk\nx\n', 'utf16le'),
      ".option('encoding', 'UTF-16')",
      { encoding: 'UTF-16' },
    ],
    ['Sales\n\nk,n\nx,1\n', 'line 3 is taken as the header', { header: 'true' }],
  ])('is in a note and in the options %#', async (content, note, options) => {
    const path = file(content);
    const { dataset, notes } = await readTable(path);
    expect(notes).toContain(note);
    expect(dataset.notes.filter((one) => !one.startsWith(`${path}: `))).toEqual([]);
    expect(dataset.source.options).toMatchObject(options);
  });

  it('is no one date format when the columns differ', async () => {
    const { dataset, notes } = await read('a,b\n31.01.2024,2024-01-31\n');
    expect(dataset.source.options).not.toHaveProperty('dateFormat');
    expect(notes).toContain("to_date with 'd.M.yyyy'");
  });

  it('is said once for a folder, and not swayed by files that show nothing', async () => {
    const first = write(scratch('swayed/a.csv'), 'n;s\n1;"say \\"hi\\""\n');
    write(scratch('swayed/b.csv'), 'n;s\n2;x\n');
    write(scratch('swayed/c.csv'), '\n');
    const { dataset } = await readTable(scratch('swayed'));
    expect(dataset.source.options).toEqual({ header: 'true', inferSchema: 'true', sep: ';' });
    expect(dataset.notes.filter((note) => note.includes('delimiter'))).toEqual([
      expect.stringContaining(`${first} and 1 more: the delimiter`),
    ]);
    write(scratch('swayed/c.csv'), 'n,s\n3,y\n');
    expect((await readTable(scratch('swayed'))).notes).toMatch(/a.csv and .*c.csv differ in sep/);
  });
});

it('follows --type and --null-value', async () => {
  const options = {
    types: { K: { kind: 'long' }, n: { kind: 'string' } },
    nullValue: '-1',
  } as const;
  expect((await read('k,n\n007,1.50\n-1,-1\n', options)).rows).toEqual([
    ['7', '1.50'],
    [null, null],
  ]);
  expect((await read('k,n\nNA,NA\nUS,1\n', { nullValue: '' })).rows).toEqual([
    ['NA', null],
    ['US', '1'],
  ]);
});

it('types a folder of files as one table', async () => {
  write(scratch('parts/a.csv'), 'id,n,tag\n7,1,NA\n');
  write(scratch('parts/b.csv'), 'N,id,tag\n2.5,007,x\nNA,8,y\n');
  const { schema, rows } = await readTable(scratch('parts'));
  expect(schema).toBe('id string, n double, tag string');
  expect(rows).toEqual([
    ['7', '1', null],
    ['007', '2.5', 'x'],
    ['8', null, 'y'],
  ]);
});

it.each<[string | Uint8Array, RegExp, ReadOptions?]>([
  ['a,b\n1,"x\ny"\n2\n3,z\n', /line 4: 1 field where the header has 2/],
  ['a,b\n1,2\n\n3,4,5\n', /line 4: 3 fields/],
  ['a,b\nx,y,z\nu,v,w\n', /line 2: 3 fields/],
  ['a,b\n1,2\n3,"open\n4,5\n', /line 3: a quote is never closed/],
  ['a,b\n1,"x"y\n', /line 2: text follows a closing quote/],
  ['a,b\n1,2\na,b\n3,4\n', /line 3: the header appears again/],
  ['a\n1\nx\n', /line 3: "x" in column "a" is no int/, { types: { a: { kind: 'int' } } }],
  ['a\n1\n', /no column "aa". Did you mean "a"/, { types: { aa: { kind: 'int' } } }],
  ['a\n1\n', /--encoding klingon is unknown/, { encoding: 'klingon' }],
  ['a\n1\n', /--delimiter takes one/, { delimiter: '::' }],
  ['a\n1\n', /line 9 holds no column names/, { headerLine: 9 }],
  [Buffer.concat([Buffer.from('a\né\nü\n'), Buffer.from([0xe9, 10])]), /not UTF-8.*--encoding/],
  [gzipSync('a,b\n1,2\n').subarray(0, 20), /gzip data is damaged/],
  ['\n \n', /blank/],
  ['', /empty/],
  ['PK\x03\x04rest', /zip archive/],
  [Buffer.alloc(100), /is not text/],
  [`${','.repeat(30_000)}x\n`, /limit of 20000 columns/],
])('refuses bad input %#', async (content, message, options) => {
  expect(await refusal(file(content), options)).toMatch(message);
});
