import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compareValues } from '../../src/data/columns/compare.js';
import { parseColumn } from '../../src/data/columns/values.js';
import { decimalText } from '../../src/spark/decimal.js';
import { IntBuffer } from '../../src/engine/rows/rows.js';
import { sortRows } from '../../src/engine/rows/sort.js';
import { Vector } from '../../src/engine/rows/vector.js';
import { flat } from '../codegen/plans.js';

const wide = fc.bigInt(-(10n ** 30n), 10n ** 30n);
const VALUES: Record<string, fc.Arbitrary<string>> = {
  int: fc.integer().map(String),
  long: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map(String),
  float: fc.oneof(fc.float().map(String), fc.constantFrom('-0', '0', 'NaN')),
  double: fc.oneof(fc.double().map(String), fc.constantFrom('-0', '0', 'NaN')),
  string: fc.string({ unit: fc.constantFrom('\0', 'a', 'é', 'a shared prefix'), maxLength: 6 }),
  'decimal(38,2)': fc.oneof(wide, fc.bigInt(-300n, 300n)).map((value) => decimalText(value, 2)),
};

const ROWS = 300;

/** Few or many distinct values, so that both long and short runs of ties reach the next column. */
const column = fc.constantFrom(...Object.keys(VALUES)).chain((type) =>
  fc.record({
    type: fc.constant(type),
    pool: fc.array(fc.option(VALUES[type]!), { minLength: 1, maxLength: 40, size: 'max' }),
    stride: fc.integer({ min: 1, max: 7 }),
    descending: fc.boolean(),
  }),
);

test("the radix sort agrees with Spark's order for every kind of value", () => {
  const property = fc.property(fc.array(column, { minLength: 1, maxLength: 3 }), (specs) => {
    const columns = specs.map(({ type, pool, stride }) =>
      parseColumn(
        flat(type),
        Array.from({ length: ROWS }, (_, row) => pool[Math.floor(row / stride) % pool.length]!),
      ),
    );
    const keys = specs.map(({ descending }, at) => ({ column: at, descending }));
    const vectors = columns.map((one) => Vector.over(one));
    const compare = (a: number, b: number) =>
      columns.reduce(
        (order, one, at) =>
          order || compareValues(one, a, one, b) * (keys[at]!.descending ? -1 : 1),
        0,
      );
    const order = [...sortRows({ count: ROWS, vectors }, keys, new IntBuffer())];
    expect(order).toEqual(Array.from({ length: ROWS }, (_, row) => row).sort(compare));
  });
  fc.assert(property, { seed: 5, numRuns: 150 });
});
