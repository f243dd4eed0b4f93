import fc from 'fast-check';
import { expect, it } from 'vitest';
import type { Column } from '../../src/data/columns/column.js';
import { hashRows } from '../../src/data/columns/hash-rows.js';
import { parseColumn } from '../../src/data/columns/values.js';
import { RUN_ROWS } from '../../src/profile/counting/kernel.js';
import { CounterMaker } from '../../src/profile/counting/key-counter.js';
import { keyValues } from '../../src/profile/keys/packed-keys.js';
import { hashLong, hashPartition } from '../../src/spark/hash.js';
import type { FlatType } from '../../src/spark/types.js';

const TEXTS = {
  int: fc.oneof(fc.nat(2), fc.integer()).map(String),
  long: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map(String),
  string: fc.string({ unit: fc.constantFrom('a', 'é', '\0'), maxLength: 40, size: 'max' }),
};

// One for all the tests, so that each counts in memory that others have used.
const counters = new CounterMaker();

function counted(columns: Column[], partitions: number) {
  const keyTypes = columns.map(({ type }) => type as FlatType);
  const key = keyTypes.map((type) => ({ name: 'k', type }));
  const request = { key, keyTypes, partitions, ansi: false, dropsNulls: false, watch: null };
  const counter = counters.make([{ ...request, detail: 'rows' }])[0]!;
  counter.add(columns, columns[0]!.length, null);
  const { partitionRows } = counter.endUnit();
  const { sample } = counter.threadCounts();
  const values = keyValues(sample, [...sample.hashes.keys()], keyTypes);
  return {
    partitionRows,
    rows: new Map(values.map((value, id) => [JSON.stringify(value), sample.numbers[id]])),
  };
}

it('agrees with the plain hash and a Map, on any mix of columns', () => {
  const column = fc.constantFrom('int', 'long', 'string').chain((kind) =>
    fc.record({
      kind: fc.constant(kind),
      entries: fc.array(fc.option(TEXTS[kind]), { minLength: 1 }),
      isCoded: fc.boolean(),
    }),
  );
  const shapes = fc.array(column, { minLength: 1, maxLength: 3 });
  const sizes = fc.constantFrom(1, 3, RUN_ROWS, RUN_ROWS + 3);
  const check = fc.property(
    shapes,
    sizes,
    fc.oneof(fc.constant(200), fc.integer({ min: 1, max: 300 })),
    (shape, length, partitions) => {
      const rows = [...Array(length).keys()];
      const texts = shape.map(({ entries }) => rows.map((row) => entries[row % entries.length]!));
      const columns = shape.map(({ kind, entries, isCoded }, at): Column => {
        const type = { kind };
        if (!isCoded) return parseColumn(type, texts[at]!);
        const indices = Int32Array.from(rows, (row) => row % entries.length);
        return {
          layout: 'dictionary',
          type,
          length,
          indices,
          dictionary: parseColumn(type, entries),
        };
      });
      const expected = { partitionRows: new Float64Array(partitions), rows: new Map() };
      hashRows(columns, length).forEach((hash, row) => {
        expected.partitionRows[hashPartition(hash, partitions)]!++;
        const value = JSON.stringify(texts.map((own) => own[row]));
        expected.rows.set(value, (expected.rows.get(value) ?? 0) + 1);
      });
      expect(counted(columns, partitions)).toEqual(expected);
    },
  );
  fc.assert(check, { seed: 1, numRuns: 60 });
});

it.each([
  ['of one length', ['abcdefghijkl', 'éééééé', 'mnopqrstuvwx', '123456789012']],
  ['that only average whole words', ['abc', 'defgh', 'ijkl', 'mnop']],
  [
    'of one length but for a null',
    ['abcdefghijklmnop', null, 'qrstuvwxyz012345', '6789ABCDEFGHIJKL'],
  ],
])('hashes strings %s', (_, texts) => {
  const columns = [parseColumn({ kind: 'string' }, texts)];
  const partitions = [...hashRows(columns, 4)].map((hash) => hashPartition(hash, 9973));
  const { partitionRows } = counted(columns, 9973);
  expect(partitions.map((partition) => partitionRows[partition])).toEqual([1, 1, 1, 1]);
});

it('keeps apart two longs with one hash', () => {
  const seen = new Map<number, number>();
  let high = 0;
  const hashOf = (word: number) => hashLong(Math.imul(word, word), word, 42);
  while (!seen.has(hashOf(high))) seen.set(hashOf(high), high++);
  const [a, b] = [high, seen.get(hashOf(high))!].map((word) =>
    String((BigInt(word) << 32n) + BigInt(Math.imul(word, word) >>> 0)),
  );
  const column = parseColumn({ kind: 'long' }, [a!, b!, a!]);
  expect(new Set(hashRows([column], 3)).size).toBe(1);
  expect([...counted([column], 1).rows.values()]).toEqual([2, 1]);
});

it('counts values too long for the kernel', () => {
  const column = parseColumn({ kind: 'string' }, ['x'.repeat(1 << 22), null, 'y']);
  const partitions = [...hashRows([column], 3)].map((hash) => hashPartition(hash, 200));
  const { partitionRows } = counted([column], 200);
  expect(partitions.map((partition) => partitionRows[partition])).toEqual([1, 1, 1]);
});
