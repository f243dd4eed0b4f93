import { expect, test } from 'vitest';
import type { ShuffleAnalysis } from '../../src/contract/query-report.js';
import { toBaselineEntry } from '../../src/gate/baseline.js';
import { matchShuffleEntries, toShuffleEntries } from '../../src/gate/shuffle-records.js';
import { input, joining, placeOf, shuffle } from '../report/query-samples.js';

/** Its skew ratio is its name. */
const named = (skewRatio: number, id: number, changes: Partial<ShuffleAnalysis> = {}) =>
  shuffle(id, placeOf('x', 'x'), { skewRatio, ...changes });
const over = (...tables: string[]) => ({ inputs: [input(tables)] });
const entries = (shuffles: ShuffleAnalysis[], check = 'model') =>
  toShuffleEntries(check, shuffles, (value) => value);
const heirs = (before: ShuffleAnalysis[], after: ShuffleAnalysis[]) =>
  matchShuffleEntries(entries(before), entries(after)).map((entry) => entry?.skewRatio);

test('twins are told apart by their order, whatever their ids and ranks', () => {
  expect(heirs([named(11, 1), named(22, 2)], [named(0, 9), named(0, 4)])).toEqual([22, 11]);
});

test('a twin more or fewer leaves none with a record', () => {
  expect(heirs([named(11, 1), named(22, 2)], [named(0, 1)])).toEqual([undefined]);
  expect(heirs([named(11, 1)], [named(0, 1), named(0, 2)])).toEqual([undefined, undefined]);
});

test('a record follows a shuffle that gains a table, if no other could claim it', () => {
  const grown = named(0, 2, over('regions', 'ORDERS'));
  expect(heirs([named(11, 1)], [grown])).toEqual([11]);
  expect(heirs([named(11, 1)], [named(0, 1), grown])).toEqual([11, undefined]);
  const rival = named(0, 3, over('orders', 'products'));
  expect(heirs([named(11, 1)], [grown, rival])).toEqual([undefined, undefined]);
});

test.each<[string, Partial<ShuffleAnalysis>]>([
  ['table', over('returns')],
  ['key', { key: ['product'] }],
  ['operation', { operation: 'window' }],
])('a shuffle with another %s has no record', (_, changes) => {
  expect(heirs([named(11, 1)], [named(0, 1, changes)])).toEqual([undefined]);
});

test('nor has a join of another type, or to another table', () => {
  const join = (label: string, table: string) =>
    named(11, 1, joining(label, input(['orders']), input([table])));
  expect(heirs([join('join', 'a')], [join('left join', 'a'), join('join', 'b')])).toEqual([
    undefined,
    undefined,
  ]);
});

test("another query's record, or that of flags, is never taken", () => {
  const one = named(11, 1);
  const recorded = [...entries([one], 'other'), toBaselineEntry('model', one, (value) => value)];
  expect(matchShuffleEntries(recorded, entries([one]))).toEqual([undefined]);
});
