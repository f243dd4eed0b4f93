import { describe, expect, test } from 'vitest';
import { hashRows } from '../../src/data/columns/hash-rows.js';
import { parseColumn } from '../../src/data/columns/values.js';
import { hashInt, hashLong, hashPartition } from '../../src/spark/hash.js';
import { parseFlatType } from '../../src/spark/types.js';

const hashOf = (...values: [string, string | null][]) =>
  hashRows(
    values.map(([type, text]) => parseColumn(parseFlatType(type)!, [text])),
    1,
  )[0];
const NINES = '9'.repeat(38);

// Published by Apache Spark (Murmur3_x86_32Suite, PySpark's docs), Velox and Apache DataFusion Comet.
const VECTORS: Record<string, [string | null, number][]> = {
  boolean: [
    ['true', -559580957],
    ['false', 933211791],
    [null, 42],
  ],
  byte: [
    ['127', 1135925485],
    ['-128', 1110053733],
  ],
  short: [['-1', -1604776387]],
  int: [
    ['1', -559580957],
    ['2147483647', 133916647],
    ['-2147483648', 723455942],
  ],
  long: [
    ['1', -1712319331],
    ['0', -1670924195],
    ['-1', -939490007],
    ['9223372036854775807', -1604625029],
    ['-9223372036854775808', -853646085],
  ],
  float: [
    ['0', 933211791],
    ['-0', 933211791],
    ['1', -466301895],
    ['-1', -603084565],
    ['NaN', -349261430],
    ['Infinity', 2026854605],
    ['-Infinity', 427440766],
  ],
  double: [
    ['0', -1670924195],
    ['-0', -1670924195],
    ['1', -460888942],
    ['-1', 332927831],
    ['NaN', -1281358385],
    ['Infinity', 833680482],
    ['-Infinity', 461104036],
  ],
  string: [
    ['Spark', 228093765],
    ['', 142593372],
    ['12345678', 2036199019],
    ['abcdefghijklmnopqrstuvwxyz', -1990933474],
    ['😁', 885025535],
    ['天地', -1899966402],
    ['a', 1485273170],
    ['ab', -97053317],
    ['abc', 1322437556],
    ['abcde', 814637928],
  ],
  binary: [['0x61626364', -396302900]],
  'decimal(38,0)': [
    ['12345678', -277285195],
    ['0', -783713497],
    ['-12345678', -1198355617],
    [NINES, -817514053],
    [`-${NINES}`, 1400911110],
  ],
  'decimal(9,2)': [['0.01', -1712319331]],
  date: [['1970-01-02', -559580957]],
  timestamp: [['1970-01-01 00:00:12.345678', 1402875301]],
};

describe.each(Object.entries(VECTORS))('%s', (type, vectors) => {
  test.each(vectors)('%s hashes to %i', (text, hash) => expect(hashOf([type, text])).toBe(hash));
});

test('seed 0', () => {
  expect([0, 42, -42].map((value) => hashInt(value, 0))).toEqual([
    593689054, -1134849565, -189366624,
  ]);
  expect([0, 42, -42].map((value) => hashLong(value, value >> 31, 0))).toEqual([
    1669671676, 1871679806, -846261623,
  ]);
});

test('each column seeds the next, and a null leaves the seed', () => {
  expect(hashOf(['string', 'ABC'], ['string', 'DEF'])).toBe(599895104);
  expect(hashOf(['string', ''], ['int', '0'])).toBe(1143746540);
  expect(hashOf(['string', null], ['int', '0'])).toBe(933211791);
});

test('a negative hash gives a partition from 0 up', () => {
  expect([-559580957, -1712319331, 42, -400].map((hash) => hashPartition(hash, 200))).toEqual([
    43, 69, 42, 0,
  ]);
});
