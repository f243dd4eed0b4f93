import { expect, test } from 'vitest';
import type { ShuffleOptions } from '../../src/contract/options.js';
import { planShuffle } from '../../src/planner/plan-shuffle.js';
import { resolveShuffle } from '../../src/query/flags/shuffle.js';
import { DEFAULT_CLUSTER } from '../../src/spark/cluster.js';
import { listSides, type JoinShuffle, type Side } from '../../src/spark/shuffle.js';
import { field, side } from '../codegen/plans.js';

const { table: orders } = side(
  [field('k', 'int'), field('amount', 'double'), field('note', 'string')],
  [],
);
const { table: customers } = side([field('k', 'long'), field('name', 'string')], []);
const names = ({ selected }: Side) => selected.map(({ name }) => name);

function planned(options: ShuffleOptions) {
  const tables = options.join ? [orders, customers] : [orders];
  return planShuffle(resolveShuffle(options, tables, [orders.fields[0]!]), DEFAULT_CLUSTER);
}

test.each([
  ['inner', [true, true], ['k', 'name']],
  ['left', [false, true], ['k', 'name']],
  ['right', [true, false], ['k', 'name']],
  ['full', [false, false], ['k', 'name']],
  ['semi', [true, true], ['k']],
  ['anti', [false, true], ['k']],
] as const)('a %s join of int to long', (how, dropsNullKeys, rightColumns) => {
  const shuffle = planned({ join: 'customers', how }) as JoinShuffle;
  expect(shuffle.keyTypes).toEqual([{ kind: 'long' }]);
  expect(listSides(shuffle).map((one) => one.dropsNullKeys)).toEqual(dropsNullKeys);
  expect(names(shuffle.right)).toEqual(rightColumns);
});

test('an aggregate takes only its inputs, where a group takes whole rows', () => {
  expect(names(planned({ op: 'aggregate', agg: 'max:amount' }).left)).toEqual(['k', 'amount']);
  expect(names(planned({ op: 'group', agg: 'max:amount' }).left)).toEqual(['k', 'amount', 'note']);
});
