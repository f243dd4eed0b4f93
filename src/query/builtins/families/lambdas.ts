// Functions that take a lambda. A lambda's type is that of its body.
import { QueryError } from '../../span.js';
import { INT, sameSqlType, sqlTypeName, type SqlType } from '../../sql-type.js';
import { arrayOf, innerOf } from '../arguments.js';
import type { Args, Builtin, Family } from '../builtin.js';
import { innerTypes } from '../type-classes.js';
import { keyPolicyLimit, mapOf } from './maps.js';

/** `from` is the position of the first lambda; `least` is how few parameters it may name. */
function taking(
  takes: string,
  from: number,
  parameters: (earlier: Args, position: number) => SqlType[],
  least?: number,
): Builtin {
  return {
    takes,
    toleratesNull: true,
    lambda(earlier, count, position) {
      if (position < from) throw new QueryError(`Argument ${position + 1} cannot be a lambda.`);
      const types = parameters(earlier, position);
      if (count <= types.length && count >= (least ?? types.length)) return types.slice(0, count);
      throw new QueryError(`This lambda has ${count} parameters, but is given ${types.length}.`);
    },
    limit: (args) =>
      args.slice(from).every(({ kind }) => kind === 'lambda') ? undefined : 'without a lambda',
  };
}

const element = ([array]: Args): SqlType[] => [innerOf(array!)];
const elementAndIndex = (args: Args): SqlType[] => [...element(args), INT];
const entry = ([map]: Args): SqlType[] => innerTypes(map!.type);

function conditional(args: Args): Args {
  const { type } = args[1]!;
  if (type.kind === 'boolean') return args;
  throw new QueryError(`The lambda must give a boolean, not ${sqlTypeName(type)}.`);
}

const quantifier: Builtin = {
  ...taking('array, any', 1, element),
  gives: 'boolean',
  coerce: conditional,
};
const overEntries = taking('map, any', 1, entry);

export const LAMBDAS: Family = {
  transform: {
    ...taking('array, any', 1, elementAndIndex, 1),
    gives: ([, lambda]) => arrayOf(lambda!.type),
  },
  filter: { ...taking('array, any', 1, elementAndIndex, 1), gives: 'first', coerce: conditional },
  exists: quantifier,
  forall: quantifier,
  aggregate: {
    ...taking('array, any, any, any?', 2, ([array, start], position) =>
      position === 2 ? [start!.type, innerOf(array!)] : [start!.type],
    ),
    synonyms: ['reduce'],
    gives([, start, merge, finish]) {
      if (sameSqlType(start!.type, merge!.type)) return (finish ?? start!).type;
      throw new QueryError(
        `aggregate() starts from ${sqlTypeName(start!.type)}, but its lambda gives ${sqlTypeName(merge!.type)}. Cast the start value.`,
      );
    },
  },
  zip_with: {
    ...taking('array, array, any', 2, (arrays) => arrays.map((array) => innerOf(array))),
    gives: ([, , lambda]) => arrayOf(lambda!.type),
  },
  array_sort: {
    ...taking('array, any?', 1, (args) => [...element(args), ...element(args)]),
    gives: 'first',
    limit: (args) => (args.length > 1 ? 'with a comparator' : undefined),
  },
  map_filter: { ...overEntries, gives: 'first', coerce: conditional },
  transform_keys: {
    ...overEntries,
    gives: ([map, lambda]) => mapOf(lambda!.type, innerOf(map!, 'value')),
    limit: (args, dialect) => overEntries.limit!(args, dialect) ?? keyPolicyLimit(args, dialect),
  },
  transform_values: {
    ...overEntries,
    gives: ([map, lambda]) => mapOf(innerOf(map!), lambda!.type),
  },
};
