// Comparisons, logic, and the functions that choose between values.
import { literalOf } from '../../build.js';
import type { Dialect } from '../../dialect.js';
import { QueryError } from '../../span.js';
import { BOOLEAN, INT, VOID } from '../../sql-type.js';
import type { Args, Builtin, Family } from '../builtin.js';
import { castTo } from '../cast.js';
import { compared, typeList, widened } from '../coercion.js';
import { holds, isNumeric } from '../type-classes.js';

const NULL = literalOf(null, VOID);

const comparison: Builtin = {
  takes: 'any, any',
  gives: 'boolean',
  coerce: compared,
  takesUnknown: true,
};
const ordering: Builtin = {
  ...comparison,
  coerce(args, dialect) {
    if (
      args.some(({ type }) => type.kind === 'boolean') &&
      args.some(({ type }) => isNumeric(type))
    )
      throw new QueryError(`Spark cannot put ${typeList(args)} in order.`);
    return compared(args, dialect);
  },
};
const logical: Builtin = {
  takes: 'boolean, boolean, boolean...',
  gives: 'boolean',
  toleratesNull: true,
};
const nullTest: Builtin = { takes: 'any', gives: 'boolean', toleratesNull: true };

const extreme: Builtin = {
  takes: 'any, any, any...',
  gives: 'first',
  toleratesNull: true,
  coerce(args, dialect) {
    const kinds = new Set(args.map(({ type }) => type.kind).filter((kind) => kind !== 'void'));
    if ((kinds.has('string') && kinds.size > 1) || args.some(({ type }) => holds(type, 'map')))
      throw new QueryError(`Spark cannot put ${typeList(args)} in order.`);
    return widened(args, dialect);
  },
};

/** Tests and values in turn, then the value for when no test holds. */
function branches(given: Args, dialect: Dialect): Args {
  const args = given.length % 2 === 0 ? [...given, NULL] : given;
  const isValue = (at: number): boolean => at % 2 === 1 || at === args.length - 1;
  const values = args.filter((_, at) => isValue(at));
  const { type } = widened(values, dialect, 'The results of CASE or if()')[0]!;
  return args.map((arg, at) => {
    if (isValue(at)) return castTo(arg, type, dialect);
    if (['boolean', 'void', 'unknown'].includes(arg.type.kind))
      return castTo(arg, BOOLEAN, dialect);
    throw new QueryError(`A condition must be boolean, not ${typeList([arg])}.`);
  });
}

export const CONDITIONS: Family = {
  '=': { ...comparison, synonyms: ['=='] },
  '<=>': { ...comparison, synonyms: ['equal_null'], toleratesNull: true },
  '<': ordering,
  '<=': ordering,
  '>': ordering,
  '>=': ordering,
  and: logical,
  or: logical,
  not: { takes: 'boolean', gives: 'boolean', synonyms: ['!'] },
  isnull: nullTest,
  isnotnull: nullTest,
  in: {
    takes: 'any, any, any...',
    gives: 'boolean',
    toleratesNull: true,
    coerce(args, dialect) {
      // Structs are compared by position, whatever their members are called.
      const [value] = args;
      const renamed = args.map((arg) =>
        arg.type.kind === 'struct' && value!.type.kind === 'struct'
          ? compared([value!, arg], dialect)[1]!
          : arg,
      );
      return widened(renamed, dialect, 'The values of IN');
    },
  },
  case: {
    takes: 'any, any, any...',
    gives: (args) => args[1]!.type,
    coerce: branches,
    toleratesNull: true,
    takesUnknown: true,
  },
  if: {
    takes: 'any, any, any',
    takesUnknown: true,
    rewrite: (args, _, call) => call('case', ...args),
  },
  nvl2: {
    takes: 'any, any, any',
    takesUnknown: true,
    rewrite: ([value, ...rest], _, call) => call('case', call('isnotnull', value!), ...rest),
  },
  coalesce: {
    takes: 'any, any...',
    gives: 'first',
    coerce: widened,
    synonyms: ['nvl', 'ifnull'],
    toleratesNull: true,
  },
  // Kept as a call, as CASE would hold the first argument twice.
  nullif: {
    takes: 'any, any',
    gives: 'first',
    toleratesNull: true,
    coerce: (args, dialect) => [args[0]!, compared(args, dialect)[1]!],
  },
  nullifzero: {
    takes: 'any',
    since: [4, 0],
    rewrite: ([value], _, call) => call('nullif', value!, literalOf(0, INT)),
  },
  zeroifnull: {
    takes: 'any',
    since: [4, 0],
    rewrite: ([value], _, call) => call('coalesce', value!, literalOf(0, INT)),
  },
  isnan: {
    takes: 'double|float',
    gives: 'boolean',
    toleratesNull: true,
  },
  nanvl: {
    takes: 'double|float, double|float',
    gives: 'first',
    coerce: widened,
    toleratesNull: true,
  },
  greatest: extreme,
  least: extreme,
};
