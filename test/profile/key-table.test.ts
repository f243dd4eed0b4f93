import fc from 'fast-check';
import { expect, test } from 'vitest';
import { KeyTable } from '../../src/profile/keys/key-table.js';
import type { PackedKeys } from '../../src/profile/keys/packed-keys.js';

/** Keys of one column. Long ones differ only in their last word, and every three share a hash. */
function packed(values: readonly number[], width: number): PackedKeys {
  const words = new Int32Array(values.length * (width + 1));
  values.forEach((value, at) => {
    words[at * (width + 1)] = 4 * width;
    words[at * (width + 1) + width] = value;
  });
  return {
    length: values.length,
    hashes: Int32Array.from(values, (value) => Math.imul(Math.floor(value / 3), 0x85ebca6b)),
    offsets: Int32Array.from({ length: values.length + 1 }, (_, at) => at * (width + 1)),
    words,
  };
}

test('runs of keys get the numbers that a Map gives them, before and after some are dropped', () => {
  const batch = fc.record({
    values: fc.array(fc.nat(400), { minLength: 1, maxLength: 300, size: 'max' }),
    width: fc.constantFrom(1, 3, 4, 200),
    level: fc.nat(2),
    keepsEvery: fc.integer({ min: 1, max: 3 }),
  });
  const property = fc.property(fc.array(batch, { maxLength: 6 }), (batches) => {
    const table = new KeyTable(1);
    let known = new Map<string, number>();
    for (const { values, width, level, keepsEvery } of batches) {
      const keys = packed(values, width);
      const expected = values.map((value, at) => {
        if (Math.clz32(keys.hashes[at]!) < level) return -1;
        if (!known.has(`${width} ${value}`)) known.set(`${width} ${value}`, known.size);
        return known.get(`${width} ${value}`)!;
      });
      expect([...table.internAll(keys, 0, level)]).toEqual(expected);
      expected.forEach((id, at) => id >= 0 && (table.numbers[id] = values[at]!));
      table.retain((id) => id % keepsEvery === 0);
      const kept = [...known].filter(([, id]) => id % keepsEvery === 0);
      known = new Map(kept.map(([name], id) => [name, id]));
      const found = values.map((_, at) => table.find(keys, at));
      expect(found).toEqual(values.map((value) => known.get(`${width} ${value}`) ?? -1));
      expect(found.every((id, at) => id < 0 || table.numbers[id] === values[at])).toBe(true);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 100 });
});

test('a table keeps its keys and their numbers as it grows', () => {
  const values = Array.from({ length: 300_000 }, (_, at) => at);
  const keys = packed(values, 1);
  const table = new KeyTable(2);
  const first = table.add(keys, 0);
  table.numbers[2 * first + 1] = 7;
  table.addAll(keys);
  table.addAll(keys);
  expect(table.length).toBe(300_000);
  expect(values.every((value) => table.find(keys, value) === value)).toBe(true);
  expect([...table.numbers.subarray(0, 4)]).toEqual([0, 7, 0, 0]);
});
