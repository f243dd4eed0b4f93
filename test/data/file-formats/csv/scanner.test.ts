import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import {
  plainDate,
  plainDouble,
  plainTimestamp,
} from '../../../../src/data/file-formats/csv/plain-values.js';
import { CsvScanner } from '../../../../src/data/file-formats/csv/scanner.js';
import { BadRecord, scanChunks } from '../../../../src/data/file-formats/text/records.js';

async function scanned(text: string, step: number) {
  const bytes = Buffer.from(text);
  async function* chunks() {
    for (let at = 0; at < bytes.length; at += step) yield bytes.subarray(at, at + step);
  }
  const scanner = new CsvScanner('x', { delimiter: 44, quoting: 'doubled', isPadded: false });
  const records: string[][] = [];
  const scans = scanChunks(chunks(), scanner);
  try {
    while (!(await scans.next()).done) {
      for (let record = 0; record < scanner.records; record++)
        records.push(scanner.recordCells(record));
    }
  } catch (error) {
    if (error instanceof BadRecord) return 'refused';
    throw error;
  }
  return records.filter((cells) => cells.join() !== '');
}

it('agrees with csv-parse wherever the chunks are cut', async () => {
  const piece = fc.constantFrom(
    'a',
    'é',
    ',',
    ',',
    '\n',
    '\r\n',
    '\r',
    '"',
    '""',
    '\\',
    ',"x,\n""",',
  );
  const property = fc.asyncProperty(
    fc.array(piece, { maxLength: 25 }),
    fc.integer({ min: 1, max: 9 }),
    async (pieces, step) => {
      const text = pieces.join('');
      let expected: string[][] | string;
      try {
        const records = parse(text, {
          relax_column_count: true,
          record_delimiter: ['\r\n', '\n', '\r'],
        });
        expected = records.filter((cells) => cells.join() !== '');
      } catch (error) {
        // Like Spark, the scanner takes a quote inside an unquoted cell as text.
        fc.pre((error as { code: string }).code !== 'INVALID_OPENING_QUOTE');
        expected = 'refused';
      }
      expect(await scanned(text, step)).toEqual(expected);
    },
  );
  await fc.assert(property, { seed: 5, numRuns: 300 });
});

it('reads plain numbers and times as JavaScript does', () => {
  const whole = (text: string) => [Buffer.from(text), 0, text.length] as const;
  const time = fc.date({
    min: new Date('1850-01-01'),
    max: new Date('2100-01-01'),
    noInvalidDate: true,
  });
  const property = fc.property(fc.integer(), fc.nat(9999), time, (integer, fraction, date) => {
    const number = `${integer}.${fraction}`;
    expect(plainDouble(...whole(number), 46)).toBe(Number(number));
    expect(plainTimestamp(...whole(date.toISOString()))).toBe(date.getTime() * 1000);
    expect(plainDate(...whole(date.toISOString().slice(0, 10)))).toBe(
      Math.floor(date.getTime() / 864e5),
    );
  });
  fc.assert(property, { seed: 5, numRuns: 500 });
});
