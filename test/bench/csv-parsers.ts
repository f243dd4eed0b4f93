// Why CSV has a scanner of its own: each parser splits the same text and sums one column's lengths.
import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { inferSchema, initParser } from 'udsv';
import { CsvScanner } from '../../src/data/file-formats/csv/scanner.js';
import { cachedFile } from './support/data.js';
import { median, withSpread } from './support/measure.js';
import { printTable } from './support/table.js';

const CHUNK_BYTES = 256 << 10;
const RUNS = 5;

const parsers: Record<string, (bytes: Buffer) => number> = {
  skewdoc(bytes) {
    const scanner = new CsvScanner(
      'bench',
      { delimiter: 44, quoting: 'doubled', isPadded: false },
      1,
    );
    let total = 0;
    for (let at = 0; at < bytes.length;) {
      at += scanner.scan(bytes.subarray(at, at + CHUNK_BYTES), false);
      for (let record = 0; record < scanner.records; record++) {
        const cell = scanner.firstCells[record] + 1;
        total += scanner.ends[cell] - scanner.starts[cell];
      }
    }
    return total;
  },
  udsv(bytes) {
    const text = bytes.toString();
    let total = 0;
    initParser(inferSchema(text)).stringArrs(text, (row: string[]) => {
      total += row[1].length;
      return true;
    });
    return total;
  },
  'csv-parse'(bytes) {
    let total = 0;
    parse(bytes, { from_line: 2, on_record: (row) => ((total += row[1].length), null) });
    return total;
  },
};

export async function run() {
  const query = `SELECT i AS id, 'user' || hash(i) % 200000 AS k, hash(i, 1) % 10000 / 100 AS price,
    DATE '2024-01-01' + (i % 365)::INT AS day, 'a, b' AS note FROM range(500000) t(i)`;
  const bytes = readFileSync(await cachedFile('parsers.csv', query));
  const expected = parsers['csv-parse'](bytes);
  const row = printTable('Parser', 'CPU ms for 500,000 rows', '÷ skewdoc');
  let ours = 0;
  for (const [name, parser] of Object.entries(parsers)) {
    const times = Array.from({ length: RUNS }, () => {
      const before = process.cpuUsage();
      if (parser(bytes) !== expected) throw new Error(`${name} disagrees with csv-parse`);
      const { user, system } = process.cpuUsage(before);
      return (user + system) / 1000;
    });
    ours ||= median(times);
    row(name, withSpread(times, 0), (median(times) / ours).toFixed(1));
  }
}
