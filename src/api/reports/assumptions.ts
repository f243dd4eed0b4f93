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

export function keyCaveats(shuffle: Shuffle): string[] {
  const caveats = listSides(shuffle)
    .flatMap(({ key }) => key)
    .flatMap(({ name, caveat }) => (caveat ? `${name}: ${caveat}` : []));
  return [...new Set(caveats)];
}

/** What was taken for granted about a job, where the options did not say. */
export function listAssumptions(shuffle: Shuffle, options: ShuffleOptions): string[] {
  const { operation, left } = shuffle;
  const computed = listAggregates(shuffle)
    .map(({ fn, field }) => (field ? `${fn}:${field.name}` : fn))
    .join(',');
  const inferred = operation === 'join' ? shuffle.right.where.filter((one) => one.isInferred) : [];
  const onBothSides = left.where
    .filter(
      ({ field, isInferred }) =>
        !isInferred && !inferred.some((one) => one.field.name === field.name),
    )
    .map(({ field }) => field.name)
    .filter((name) => operation === 'join' && fieldNamed(shuffle.right.table.fields, name));
  const assumptions: [boolean, string][] = [
    [
      operation === 'group',
      `Assumed: all rows (${counted(left.selected.length, 'column')}) are shuffled for --agg ${computed}. Salting needs mergeable work. A DataFrame count or sum is --op aggregate, and applyInPandas is --op apply.`,
    ],
    [
      listAggregates(shuffle).some(({ isSmallSet }) => isSmallSet),
      'The hot keys have few distinct values to collect, and are taken to have few in production too.',
    ],
    [
      operation === 'apply',
      'Your function is not seen, so times are those of a light stand-in, and yours will be longer.',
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
    [
      listSides(shuffle).some(({ where }) => where.some((one) => one.isInferred)),
      'Spark applies the filter on the join key to both sides, and so do these counts.',
    ],
    [onBothSides.length > 0, `Both sides have ${onBothSides[0]}; --where filters only the left.`],
  ];
  return [
    ...assumptions.filter(([applies]) => applies).map(([, text]) => text),
    ...keyCaveats(shuffle),
  ];
}
