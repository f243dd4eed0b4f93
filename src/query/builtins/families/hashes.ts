// What queries salt and bucket their keys with.
import { QueryError } from '../../span.js';
import type { Args, Builtin, Family } from '../builtin.js';
import { holds } from '../type-classes.js';

function withoutMaps(args: Args): Args {
  if (args.some(({ type }) => holds(type, 'map')))
    throw new QueryError('Spark cannot hash a map. Hash its map_entries() instead.');
  return args;
}

const hashing: Builtin = { takes: 'any, any...', coerce: withoutMaps, toleratesNull: true };
const random: Builtin = {
  takes: 'int|long?',
  gives: 'double',
  isRandom: true,
  toleratesNull: true,
  differs:
    "The values have the distribution of Spark's, but are others, and a seed is ignored. With more than one thread they can change from run to run.",
};

export const HASHES: Family = {
  hash: { ...hashing, gives: 'int' },
  xxhash64: { ...hashing, gives: 'long' },
  rand: { ...random, synonyms: ['random'] },
  randn: random,
  uuid: { ...random, gives: 'string' },
  monotonically_increasing_id: {
    takes: '',
    gives: 'long',
    isRandom: true,
    toleratesNull: true,
    differs: 'The values are unique, but are not those that Spark would give.',
  },
};
