import { fixedOffset } from '../../../spark/time-zone.js';
import type { Dialect } from '../../dialect.js';
import type { TypedExpr } from '../../relation.js';
import { QueryError } from '../../span.js';
import { sqlTypeName, VOID, type SqlType } from '../../sql-type.js';
import { arrayOf, defaults, innerOf } from '../arguments.js';
import type { Args, Builtin, Family } from '../builtin.js';
import { castTo } from '../cast.js';
import { typeList, widened, widerType } from '../coercion.js';
import { holds, isDatetime, isIntegral, isInterval } from '../type-classes.js';

/** The type in which elements or keys are compared. Here a string never stands for a number. */
export function sharedType(a: SqlType, b: SqlType, dialect: Dialect): SqlType {
  const type = widerType([a, b], dialect);
  const kinds = [a.kind, b.kind];
  const mixesText = a.kind !== b.kind && kinds.includes('string') && !kinds.includes('void');
  if (type && !mixesText) return type;
  throw new QueryError(`Spark cannot match ${sqlTypeName(a)} with ${sqlTypeName(b)}.`);
}

function ordered(args: Args): Args {
  if (!holds(args[0]!.type, 'map')) return args;
  throw new QueryError(`Spark cannot compare the elements of ${typeList([args[0]!])}.`);
}

const withElement: Builtin = {
  takes: 'array, any',
  gives: 'first',
  coerce([array, element], dialect) {
    const type = sharedType(innerOf(array!), element!.type, dialect);
    return [castTo(array!, arrayOf(type), dialect), castTo(element!, type, dialect)];
  },
};

const ofTwo: Builtin = {
  takes: 'array, array',
  gives: 'first',
  coerce(args, dialect) {
    const type = arrayOf(sharedType(innerOf(args[0]!), innerOf(args[1]!), dialect));
    return ordered(args.map((arg) => castTo(arg, type, dialect)));
  },
};

const extreme: Builtin = { takes: 'array', gives: ([array]) => innerOf(array!), coerce: ordered };

/** The name that a value gives to a member made from it, if it has one. */
export function nameOf(value: TypedExpr): string | undefined {
  if (value.kind === 'attribute') return value.name;
  if (value.kind !== 'member') return undefined;
  const { type } = value.args[0];
  return type.kind === 'struct' ? type.fields[value.index]!.name : undefined;
}

const sequence: Builtin = {
  takes: 'any, any, any?',
  gives: ([start]) => arrayOf(start!.type),
  toleratesNull: true,
  coerce(args, dialect) {
    const steps = args.slice(2).filter(({ type }) => isInterval(type));
    const bounds = widened(args.slice(0, args.length - steps.length), dialect);
    const { type } = bounds[0]!;
    if (isDatetime(type) ? bounds.length === 2 : isIntegral(type) && steps.length === 0)
      return [...bounds, ...steps];
    throw new QueryError(`Spark has no sequence of ${typeList(args)}.`);
  },
  limit([start, , step], { timeZone }) {
    if (start!.type.kind === 'date')
      return step?.type.kind === 'day-time interval' && !step.type.isWholeDays
        ? 'of dates by a step that is not whole days'
        : undefined;
    if (step?.type.kind === 'year-month interval') return 'of timestamps by months';
    return start!.type.kind === 'timestamp' && fixedOffset(timeZone) === null
      ? 'of timestamps in a time zone whose offset changes'
      : undefined;
  },
};

export const ARRAYS: Family = {
  array: {
    takes: 'any...',
    gives: ([first]) => arrayOf(first?.type ?? VOID),
    coerce: (args, dialect) => widened(args, dialect, 'The elements of an array'),
    toleratesNull: true,
  },
  array_repeat: { takes: 'any, int', gives: ([item]) => arrayOf(item!.type), toleratesNull: true },
  sequence,
  size: { takes: 'array|map', gives: 'int', synonyms: ['cardinality'], toleratesNull: true },
  array_size: { takes: 'array', gives: 'int', toleratesNull: true },
  array_contains: { ...withElement, gives: 'boolean' },
  array_position: { ...withElement, gives: 'long' },
  array_remove: withElement,
  array_append: { ...withElement, toleratesNull: true },
  array_prepend: { ...withElement, toleratesNull: true },
  array_compact: { takes: 'array', gives: 'first', toleratesNull: true },
  array_distinct: { takes: 'array', gives: 'first', coerce: ordered },
  array_union: ofTwo,
  array_intersect: ofTwo,
  array_except: ofTwo,
  arrays_overlap: { ...ofTwo, gives: 'boolean' },
  array_min: extreme,
  array_max: extreme,
  sort_array: {
    takes: 'array, boolean?',
    gives: 'first',
    coerce: (args) => defaults(1, true)(ordered(args)),
    literals: [1],
  },
  array_join: { takes: 'array<string>, string, string?', gives: 'string', toleratesNull: true },
  slice: { takes: 'array, int, int', gives: 'first' },
  flatten: { takes: 'array<array>', gives: ([arrays]) => innerOf(arrays!) },
  arrays_zip: {
    takes: 'array, array...',
    toleratesNull: true,
    gives: (args) =>
      arrayOf({
        kind: 'struct',
        fields: args.map((arg, at) => ({ name: nameOf(arg) ?? String(at), type: innerOf(arg) })),
      }),
  },
};
