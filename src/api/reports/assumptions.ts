import type { ShuffleOptions } from '../../contract/options.js';
import { fieldNamed } from '../../data/schema/merge.js';
import {
  listAggregates,
  listSides,
  operands,
  usesAggregate,
  type Shuffle,
} from '../../spark/shuffle.js';
import { counted } from '../../words.js';

/** What was taken for granted about a job, where the options did not say. */
export function listAssumptions(shuffle: Shuffle, options: ShuffleOptions): string[] {
  const { operation, left } = shuffle;
  const computed = listAggregates(shuffle)
    .map(({ fn, field }) => (field ? `${fn}:${field.name}` : fn))
    .join(',');
  const onBothSides = left.where
    .map(({ field }) => field.name)
    .filter((name) => operation === 'join' && fieldNamed(shuffle.right.table.fields, name));
  const assumptions: [boolean, string][] = [
    [
      operation === 'group',
      `Assumed: all rows (${counted(left.selected.length, 'column')}) are shuffled for --agg ${computed}. Salting needs mergeable work. A DataFrame count or sum is --op aggregate.`,
    ],
    [operation === 'aggregate' && options.agg === undefined, `Assumed: --agg ${computed}.`],
    [
      operation === 'aggregate' && usesAggregate(shuffle, 'count-distinct'),
      'count-distinct first shuffles on the key and the value, which spreads a hot key; the partial results are those of the second shuffle.',
    ],
    [
      operation === 'window' && options.orderBy === undefined,
      `Assumed: --order-by ${operands(shuffle)[0]?.name}.`,
    ],
    [operation === 'join' && options.how === undefined, 'Assumed: --how inner.'],
    [onBothSides.length > 0, `Both sides have ${onBothSides[0]}; --where filters only the left.`],
  ];
  const caveats = listSides(shuffle)
    .flatMap(({ key }) => key)
    .flatMap(({ name, caveat }) => (caveat ? `${name}: ${caveat}` : []));
  return [
    ...assumptions.filter(([applies]) => applies).map(([, text]) => text),
    ...new Set(caveats),
  ];
}
