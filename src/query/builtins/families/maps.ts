// Maps and structs, and the look-ups that maps share with arrays.
import type { Dialect } from '../../dialect.js';
import type { TypedExpr } from '../../relation.js';
import { QueryError } from '../../span.js';
import { INT, sqlTypeName, STRING, VOID, type SqlType } from '../../sql-type.js';
import { arrayOf, constant, defaults, innerOf, textOf } from '../arguments.js';
import type { Args, Builtin, Family } from '../builtin.js';
import { castTo, resolveCast } from '../cast.js';
import { widened } from '../coercion.js';
import { innerTypes, isIntegral } from '../type-classes.js';
import { nameOf, sharedType } from './arrays.js';
import { regexLimit } from './regex.js';

const DEDUP_POLICY = 'spark.sql.mapKeyDedupPolicy';

export function mapOf(key: SqlType = VOID, value: SqlType = VOID): SqlType {
  return { kind: 'map', key, value };
}

/** For whatever makes a map from keys that may repeat. */
export function keyPolicyLimit(_: Args, { cluster }: Dialect): string | undefined {
  const isLastWin = cluster.conf[DEDUP_POLICY]?.toUpperCase() === 'LAST_WIN';
  return isLastWin ? `while ${DEDUP_POLICY} is LAST_WIN` : undefined;
}

function inPairs(args: Args, what: string): [TypedExpr[], TypedExpr[]] {
  if (args.length % 2 === 1) throw new QueryError(`Each ${what} needs a value after it.`);
  return [args.filter((_, at) => at % 2 === 0), args.filter((_, at) => at % 2 === 1)];
}

function withKey([map, key]: Args, dialect: Dialect): Args {
  const type = sharedType(innerOf(map!), key!.type, dialect);
  return [castTo(map!, mapOf(type, innerOf(map!, 'value')), dialect), castTo(key!, type, dialect)];
}

function withIndex([array, index]: Args, dialect: Dialect): Args {
  if (isIntegral(index!.type) || index!.type.kind === 'void')
    return [array!, castTo(index!, INT, dialect)];
  throw new QueryError(`An index must be a whole number, not ${sqlTypeName(index!.type)}.`);
}

const lookup: Builtin = {
  takes: 'array|map, any',
  gives: ([collection]) => innerOf(collection!, 'value'),
  coerce: (args, dialect) => (args[0]!.type.kind === 'map' ? withKey : withIndex)(args, dialect),
};

export function memberIndex(type: SqlType, name: TypedExpr): number {
  const wanted = textOf(name)?.toLowerCase();
  const fields = type.kind === 'struct' ? type.fields : [];
  const index = fields.findIndex((field) => field.name.toLowerCase() === wanted);
  if (index >= 0) return index;
  throw new QueryError(`${sqlTypeName(type)} has no member ${textOf(name) ?? 'of that name'}.`);
}

export const MAPS: Family = {
  getitem: {
    ...lookup,
    coerce([collection, key], dialect) {
      if (collection!.type.kind === 'array') return withIndex([collection!, key!], dialect);
      return [collection!, resolveCast(key!, innerOf(collection!), false, dialect)];
    },
  },
  element_at: lookup,
  try_element_at: lookup,
  get: { ...lookup, takes: 'array, int' },
  getfields: {
    takes: 'array<struct>, string',
    gives([array, name]) {
      const struct = innerOf(array!);
      return arrayOf(innerTypes(struct)[memberIndex(struct, name!)]!);
    },
  },
  named_struct: {
    takes: 'any...',
    toleratesNull: true,
    takesUnknown: true,
    gives(args) {
      const [names, values] = inPairs(args, 'name in named_struct()');
      const fields = names.map((arg, at) => {
        const name = arg.type.kind === 'string' ? textOf(arg) : null;
        if (name === null) throw new QueryError('The names in named_struct() must be strings.');
        return { name, type: values[at]!.type };
      });
      return { kind: 'struct', fields };
    },
  },
  struct: {
    takes: 'any...',
    takesUnknown: true,
    rewrite: (args, _, call) =>
      call(
        'named_struct',
        ...args.flatMap((arg, at) => [constant(nameOf(arg) ?? `col${at + 1}`), arg]),
      ),
  },
  map: {
    takes: 'any...',
    gives: ([key, value]) => mapOf(key?.type, value?.type),
    toleratesNull: true,
    limit: keyPolicyLimit,
    coerce(args, dialect) {
      const [keys, values] = inPairs(args, 'key in map()');
      const wide = widened(values, dialect, 'The values of a map');
      return widened(keys, dialect, 'The keys of a map').flatMap((key, at) => [key, wide[at]!]);
    },
  },
  map_from_arrays: {
    takes: 'array, array',
    gives: ([keys, values]) => mapOf(innerOf(keys!), innerOf(values!)),
    limit: keyPolicyLimit,
  },
  map_from_entries: {
    takes: 'array<struct>',
    limit: keyPolicyLimit,
    gives([entries]) {
      const types = innerTypes(innerOf(entries!));
      if (types.length === 2) return mapOf(types[0], types[1]);
      throw new QueryError('The entries of a map must each have a key and a value.');
    },
  },
  map_concat: {
    takes: 'map, map...',
    gives: 'first',
    toleratesNull: true,
    coerce: widened,
    limit: keyPolicyLimit,
  },
  str_to_map: {
    takes: 'string, string?, string?',
    gives: mapOf(STRING, STRING),
    coerce: defaults(1, ',', ':'),
    limit: (args, dialect) => keyPolicyLimit(args, dialect) ?? regexLimit(...args.slice(1)),
  },
  map_keys: { takes: 'map', gives: ([map]) => arrayOf(innerOf(map!)) },
  map_values: { takes: 'map', gives: ([map]) => arrayOf(innerOf(map!, 'value')) },
  map_entries: {
    takes: 'map',
    gives: ([map]) =>
      arrayOf({
        kind: 'struct',
        fields: (['key', 'value'] as const).map((name) => ({ name, type: innerOf(map!, name) })),
      }),
  },
  map_contains_key: { takes: 'map, any', gives: 'boolean', coerce: withKey },
};
