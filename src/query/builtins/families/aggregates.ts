import { literalOf } from '../../build.js';
import { QueryError } from '../../span.js';
import { BOOLEAN, DOUBLE, LONG, STRING, type SqlType } from '../../sql-type.js';
import type { Args, Builtin, Family } from '../builtin.js';
import { bounded } from '../decimal-types.js';
import { holds, isIntegral, isInterval } from '../type-classes.js';

const SUMMED = 'numeric|year-month interval|day-time interval';
const BY_ARRIVAL = 'It depends on the order in which rows arrive, in Spark too.';

const arrayOf = (element: SqlType): SqlType => ({ kind: 'array', element });

function sumType([value]: Args): SqlType {
  const { type } = value!;
  if (type.kind === 'decimal') return bounded(type.precision + 10, type.scale);
  return isIntegral(type) ? LONG : isInterval(type) ? type : DOUBLE;
}

function averageType([value]: Args): SqlType {
  const { type } = value!;
  if (type.kind === 'decimal') return bounded(type.precision + 4, type.scale + 4);
  if (type.kind === 'day-time interval') return { ...type, isWholeDays: false };
  return isInterval(type) ? type : DOUBLE;
}

function ordered(args: Args): Args {
  if (holds(args.at(-1)!.type, 'map')) throw new QueryError('Spark cannot compare maps.');
  return args;
}

/** One result for each fraction, if there are several. */
function perFraction(type: SqlType, fraction: Args[number]): SqlType {
  return fraction.type.kind === 'array' ? arrayOf(type) : type;
}

const sum: Builtin = { takes: SUMMED, gives: sumType };
const average: Builtin = { takes: SUMMED, gives: averageType };
const extreme: Builtin = { takes: 'any', gives: 'first', coerce: ordered };
const extremeBy: Builtin = {
  ...extreme,
  takes: 'any, any',
  differs: 'Among rows that tie, it may pick another than Spark does.',
};
const spread: Builtin = {
  takes: 'double',
  gives: 'double',
  differs: 'The last digits depend on the order of the rows, in Spark too.',
};
const paired: Builtin = { ...spread, takes: 'double, double' };
const bits: Builtin = { takes: 'integral', gives: 'first' };

/** The second argument says whether to ignore nulls. */
const picked: Builtin = {
  takes: 'any, boolean?',
  gives: 'first',
  coerce: ([value, ignoresNulls = literalOf(false, BOOLEAN)]) => [value!, ignoresNulls],
  literals: [1],
  isRandom: true,
  differs: `Outside an ordered window it may pick another row. ${BY_ARRIVAL}`,
};

const collected: Builtin = {
  takes: 'any',
  gives: ([value]) => arrayOf(value!.type),
  isRandom: true,
  differs: `The elements may be in another order. ${BY_ARRIVAL}`,
};

export const AGGREGATES: Family = {
  count: { takes: 'any...', gives: 'long' },
  count_if: { takes: 'boolean', gives: 'long' },
  sum,
  try_sum: sum,
  avg: { ...average, synonyms: ['mean'] },
  try_avg: average,
  min: extreme,
  max: extreme,
  min_by: extremeBy,
  max_by: extremeBy,
  first: { ...picked, synonyms: ['first_value'] },
  last: { ...picked, synonyms: ['last_value'] },
  any_value: picked,
  bool_and: { takes: 'boolean', gives: 'boolean', synonyms: ['every'] },
  bool_or: { takes: 'boolean', gives: 'boolean', synonyms: ['any', 'some'] },
  bit_and: bits,
  bit_or: bits,
  bit_xor: bits,
  stddev_samp: { ...spread, synonyms: ['stddev', 'std'] },
  stddev_pop: spread,
  var_samp: { ...spread, synonyms: ['variance'] },
  var_pop: spread,
  corr: paired,
  covar_samp: paired,
  covar_pop: paired,
  collect_list: { ...collected, synonyms: ['array_agg'] },
  collect_set: { ...collected, coerce: ordered },
  listagg: {
    ...collected,
    takes: 'string, string?',
    gives: 'string',
    coerce: ([value, separator = literalOf('', STRING)]) => [value!, separator],
    literals: [1],
    synonyms: ['string_agg'],
    since: [4, 0],
  },
  median: { takes: 'double', gives: 'double' },
  percentile: {
    takes: 'double, double|array<double>, integral?',
    gives: ([, fraction]) => perFraction(DOUBLE, fraction!),
    limit: (args) => (args.length > 2 ? 'with frequencies' : undefined),
  },
  percentile_approx: {
    takes: 'numeric|date|timestamp|timestamp_ntz, double|array<double>, integral?',
    gives: ([value, fraction]) => perFraction(value!.type, fraction!),
    synonyms: ['approx_percentile'],
    isRandom: true,
    differs: 'It gives the exact percentile.',
  },
  approx_count_distinct: {
    takes: 'any, double?',
    gives: 'long',
    isRandom: true,
    differs: 'It gives the exact count.',
  },
  mode: {
    takes: 'any',
    gives: 'first',
    isRandom: true,
    differs: 'Among values that tie, it may pick another than Spark does.',
  },
};
