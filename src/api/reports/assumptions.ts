import { fieldNamed } from '../../data/table/schema.js';
import type { Shuffle } from '../../spark/shuffle.js';
import { counted } from '../../words.js';
import type { ShuffleOptions } from '../../contract/options.js';

/** What was taken for granted about a job, where the options did not say. */
export function listAssumptions(
  { operation, data, join, aggregates, orderBy }: Shuffle,
  options: ShuffleOptions,
): string[] {
  const computed = aggregates
    .map(({ fn, field }) => (field ? `${fn}:${field.name}` : fn))
    .join(',');
  const onBothSides = data.where
    .map(({ field }) => field.name)
    .filter((name) => join && fieldNamed(join.other.fields, name));
  const assumptions: [boolean, string][] = [
    [
      operation === 'group',
      `Assumed: all rows (${counted(data.selected.length, 'column')}) are shuffled for --agg ${computed}. Salting needs mergeable work. A DataFrame count or sum is --op aggregate.`,
    ],
    [operation === 'aggregate' && options.agg === undefined, `Assumed: --agg ${computed}.`],
    [
      operation === 'aggregate' && aggregates.some(({ fn }) => fn === 'count-distinct'),
      'count-distinct first shuffles on the key and the value, which spreads a hot key; the partial results are those of the second shuffle.',
    ],
    [
      operation === 'window' && options.orderBy === undefined,
      `Assumed: --order-by ${orderBy[0]?.field.name}.`,
    ],
    [operation === 'join' && options.how === undefined, 'Assumed: --how inner.'],
    [onBothSides.length > 0, `Both sides have ${onBothSides[0]}; --where filters only the left.`],
  ];
  const caveats = [...data.key, ...(join?.other.key ?? [])].flatMap(({ name, caveat }) =>
    caveat ? `${name}: ${caveat}` : [],
  );
  return [
    ...assumptions.filter(([applies]) => applies).map(([, text]) => text),
    ...new Set(caveats),
  ];
}
