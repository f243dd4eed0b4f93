import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../../../src/errors.js';
import { writeParquet } from '../../../support/duckdb.js';
import { scratchFolder } from '../../../support/scratch.js';
import { bytesOf, craft, MAGIC, page, trailer } from './craft.js';
import { NESTED_ROWS } from './every-type.js';
import { memorySource, readByWasm, readColumns, readTexts, slicesOf } from './read-file.js';

const path = scratchFolder();
const seven = bytesOf(Int32Array.of(7));
const sound = craft(1, page(1, seven));
const withSchema = (schema: Record<number, number | string>[]) =>
  Buffer.concat([MAGIC, trailer({ 1: 1, 2: schema, 3: 0n, 4: [] })]);
const leaf = { 1: 1, 3: 0, 4: 'k' };
const rawFooter = (footer: Buffer, length = footer.length) =>
  Buffer.concat([MAGIC, footer, bytesOf(Int32Array.of(length)), MAGIC]);

/** Null for an InputError of one line that names the file. Anything else thrown fails the test. */
async function outcome<T>(work: Promise<T>): Promise<T | null> {
  try {
    return await work;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    expect(error.message).toMatch(/^memory\.parquet: [^\n]+$/);
    return null;
  }
}

it.each([
  ['no bytes', Buffer.alloc(0), 'empty'],
  ['text', Buffer.from('id,name\n1,a\n2,b\n'), 'not a Parquet file'],
  ['a cut-off file', sound.subarray(0, -9), 'truncated'],
  ['an encrypted footer', Buffer.from('PARE....\0\0\0\0PARE'), 'modular encryption'],
  [
    'encrypted columns',
    craft(1, page(1, seven), { footer: { 8: { 1: {} } } }),
    'modular encryption',
  ],
  ['a footer longer than the file', rawFooter(Buffer.alloc(8), 99), 'longer than the file'],
  [
    'a list of two billion structs',
    rawFooter(Buffer.from('29fcffffffff07', 'hex')),
    'ends too soon',
  ],
  [
    'a list of eleven million bytes',
    rawFooter(Buffer.concat([Buffer.from('29f3c0b19f05', 'hex'), Buffer.alloc(11e6)])),
    'limit of 10,000,000 values',
  ],
  ['structs nested without end', rawFooter(Buffer.alloc(100_000, 0x1c)), 'nests without end'],
  [
    'a number without end',
    rawFooter(Buffer.concat([Buffer.of(0x16), Buffer.alloc(100_000, 0xff)])),
    'no end',
  ],
  [
    'too many columns',
    withSchema([{ 4: 's', 5: 20_001 }, ...Array(20_001).fill(leaf)]),
    'limit of 20,000',
  ],
  [
    'too deep a schema',
    withSchema([...Array(101).fill({ 3: 0, 4: 's', 5: 1 }), leaf]),
    'limit of 100 levels',
  ],
  ['too large a page', craft(1, page(1, seven, { 2: 2 ** 30 + 1 })), 'limit of 1024 MiB'],
  ['LZO', craft(1, page(1, seven), { chunk: { 4: 3 } }), 'compressed with LZO'],
  [
    'a column outside the file',
    craft(1, page(1, seven), { chunk: { 9: 999n } }),
    'outside the file',
  ],
  [
    'a row group that hides its rows',
    craft(0, page(1, seven), { chunk: { 5: 1n } }),
    'differ in their rows',
  ],
  ['missing rows', craft(2, page(1, seven)), 'column "k" of row group 0 is damaged'],
  [
    'an index past the dictionary',
    craft(
      1,
      Buffer.concat([
        page(0, seven, { 1: 2, 5: undefined, 7: { 1: 1, 2: 0 } }),
        page(1, Buffer.of(1, 2, 1), { 5: { 1: 1, 2: 8, 3: 3, 4: 3 } }),
      ]),
    ),
    'out of range',
  ],
])('refuses %s', async (_, bytes, message) => {
  const reading = readColumns(memorySource(bytes));
  await expect(reading).rejects.toThrow(message);
  expect(await outcome(reading)).toBeNull();
});

it('refuses a footer past the limit without reading it', async () => {
  const read = async (_: number, length: number) =>
    Buffer.concat([Buffer.alloc(length - 8), bytesOf(Int32Array.of(2 ** 30)), MAGIC]);
  await expect(slicesOf({ ...memorySource(sound), size: 2 ** 31, read })).rejects.toThrow(
    'limit of 128 MiB',
  );
});

it.each([undefined, readByWasm])('checks page checksums (path %#)', async (read) => {
  // The CRC-32 of "abcd" is 0xed82cd11; the page header holds it as a signed number.
  const withCrc = async (text: string) => {
    const source = memorySource(craft(1, page(1, Buffer.from(text), { 4: 0xed82cd11 | 0 })));
    const { fields, slices } = await slicesOf(source);
    return readTexts(source, slices, fields, read);
  };
  expect(await withCrc('abcd')).toEqual([[String(0x64636261)]]);
  await expect(withCrc('abce')).rejects.toThrow('checksum does not match');
});

it('turns a trap in parquet-wasm into an InputError, and reads on afterwards', async () => {
  const indexedWithoutDictionary = page(1, Buffer.of(1, 2, 0), { 5: { 1: 1, 2: 8, 3: 3, 4: 3 } });
  const byWasm = async (bytes: Buffer) => {
    const source = memorySource(bytes);
    const { fields, slices } = await slicesOf(source);
    return readTexts(source, slices, fields, readByWasm);
  };
  await expect(byWasm(craft(1, indexedWithoutDictionary))).rejects.toThrow(
    'memory.parquet: column "k" of row group 0 is damaged (its pages cannot be decoded)',
  );
  expect(await byWasm(sound)).toEqual([['7']]);
});

describe('seeded damage', () => {
  const flat = `SELECT nullif(i % 4, 0) few, hash(i) many, md5(i::VARCHAR) k, 'k' || i % 3 tag, i % 3 = 0 flag FROM range(40) t(i)`;
  const runs = Number(process.env.SKEWDOC_MUTATIONS ?? 60);

  it.each([
    ['uncompressed', flat, 'COMPRESSION uncompressed'],
    ['snappy', flat, 'COMPRESSION snappy'],
    ['zstd', flat, 'COMPRESSION zstd'],
    ['delta', flat, 'COMPRESSION uncompressed, PARQUET_VERSION v2'],
    ['nested', NESTED_ROWS, 'COMPRESSION uncompressed'],
  ])(
    'to %s pages ends in an InputError, or in rows on which both paths agree',
    async (name, query, options) => {
      const original = readFileSync(await writeParquet(path(`${name}.parquet`), query, options));
      const place = fc.noBias(fc.nat(original.length - 1));
      const edits = fc.array(fc.tuple(place, fc.noBias(fc.nat(255))), {
        minLength: 1,
        maxLength: 2,
      });
      const seen = { refused: 0, read: 0 };
      const property = fc.asyncProperty(edits, fc.nat(9), async (changes, kind) => {
        const bytes = Buffer.from(original);
        for (const [at, byte] of changes) bytes[at] = byte;
        const source = memorySource(kind === 1 ? bytes.subarray(0, changes[0]![0]) : bytes);
        const file = await outcome(slicesOf(source));
        const ours = file && (await outcome(readTexts(source, file.slices, file.fields)));
        seen[ours ? 'read' : 'refused']++;
        if (!ours || name === 'nested') return;
        const theirs = await outcome(readTexts(source, file.slices, file.fields, readByWasm));
        if (theirs) expect(ours).toEqual(theirs);
      });
      await fc.assert(property, { seed: 5, numRuns: runs, endOnFailure: true });
      expect(Math.min(seen.refused, seen.read)).toBeGreaterThan(runs / 20);
    },
  );
});
