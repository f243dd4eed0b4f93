import { expect, test } from 'vitest';
import { ColumnBuilder } from '../../src/data/columns/column-builder.js';
import { compareValues } from '../../src/data/columns/compare.js';
import { parseColumn, pushText, valueText } from '../../src/data/columns/values.js';
import { parseFlatType } from '../../src/spark/types.js';

// Each list is in Spark's ascending order.
const ORDERED: Record<string, string[]> = {
  boolean: ['false', 'true'],
  int: ['-2147483648', '-1', '0', '2147483647'],
  long: ['-9223372036854775808', '-1', '2147483648', '4294967296', '9223372036854775807'],
  float: ['-Infinity', '-0.1', '0', '3.4e+38', 'Infinity', 'NaN'],
  double: ['-Infinity', '-1e-7', '0.1', 'Infinity', 'NaN'],
  'decimal(9,2)': ['-10.00', '-0.05', '0.00', '9999999.99'],
  'decimal(30,1)': [
    '-99999999999999999999999.9',
    '-12.9',
    '-12.8',
    '0.0',
    '12.7',
    '12.8',
    '99999999999999999999999.9',
  ],
  string: ['', 'A', 'a', 'ab', 'é', '\uffee', '😁'],
  binary: ['0x', '0x00', '0x7f', '0x80'],
  date: ['-0001-12-31', '0001-01-01', '1969-12-31', '2024-02-29', '9999-12-31', '+10000-01-01'],
  timestamp: [
    '1969-12-31 23:59:59.999999',
    '1970-01-01 00:00:00',
    '2024-02-29 13:00:10.25',
    '9999-12-31 00:00:00',
  ],
};

test.each(Object.entries(ORDERED))('%s values keep their text and their order', (type, values) => {
  const texts = [null, ...values];
  const column = parseColumn(parseFlatType(type)!, texts);
  expect(texts.map((_, row) => valueText(column, row))).toEqual(texts);
  for (const i of texts.keys()) {
    for (const j of texts.keys())
      expect(Math.sign(compareValues(column, i, column, j)) + 0).toBe(Math.sign(i - j));
  }
});

test.each([
  ['byte', '128'],
  ['int', '1.5'],
  ['long', '9223372036854775808'],
  ['decimal(4,2)', '100.00'],
  ['decimal(4,2)', '1.005'],
  ['date', '2023-02-29'],
  ['timestamp', '2024-01-01 24:00:00'],
  ['double', ''],
])('%s has no value %j', (type, text) => {
  expect(pushText(new ColumnBuilder(parseFlatType(type)!), text)).toBe(false);
});
