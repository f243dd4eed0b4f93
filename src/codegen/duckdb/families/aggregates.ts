// Aggregates and window functions.
import { bounded } from '../../../query/builtins/decimal-types.js';
import {
  asDecimal,
  decimal,
  innerTypes,
  isInterval,
} from '../../../query/builtins/type-classes.js';
import { DOUBLE, sqlTypeName, storedType } from '../../../query/sql-type.js';
import { decimalText } from '../../../spark/decimal.js';
import { printCast } from '../cast.js';
import { decimalArithmetic, unscaled } from '../decimals.js';

import { modeOf, narrowed, orFail, roundDivided } from '../integers.js';
import { printLiteral } from '../literals.js';
import { sortable } from '../ordering.js';
import { fill, literalText, slots, substitute, type Use } from '../template.js';
import { memberOf, typed } from '../types.js';

export interface AggregateUse extends Use {
  /** One of DuckDB's aggregates, with the call's DISTINCT, FILTER and window. `only` filters further. */
  of(fn: string, args: string, only?: string): string;
  readonly ignoresNulls: boolean;
  readonly isWindow: boolean;
}

type AggregateSpelling = (use: AggregateUse) => string;

const PRESENT = '$0 IS NOT NULL';
/** Spark averages a decimal in doubles if the result has no more digits than this (DecimalAggregates). */
const DOUBLE_DIGITS = 15;

const sum =
  (isTry: boolean): AggregateSpelling =>
  ({ of, type, dialect }) => {
    const [total, mode] = [of('sum', '$0'), modeOf(dialect, isTry)];
    if (type.kind === 'double') return total;
    if (type.kind !== 'decimal')
      return narrowed(total, storedType(type), isInterval(type) && !isTry ? 'ansi' : mode);
    const cause = `a sum is too large for ${sqlTypeName(type)}`;
    // DuckDB's sum may have more digits than its own type allows.
    const greatest = printLiteral(
      decimalText(10n ** BigInt(type.precision) - 1n, type.scale),
      type,
    );
    // DuckDB works out a repeated aggregate once, which is faster than naming it in a lambda.
    const checked = orFail(`CASE WHEN abs($0) <= ${greatest} THEN $0 END`, mode, cause, '$0');
    return substitute(checked, [total]);
  };

const average =
  (isTry: boolean): AggregateSpelling =>
  ({ of, args, type, dialect }) => {
    const [total, count] = [of('sum', '$0'), of('count', '$0')];
    if (type.kind === 'double') return `${typed(total, DOUBLE)} / ${count}`;
    if (type.kind !== 'decimal') return roundDivided(total, `CAST(${count} AS HUGEINT)`);
    const { precision, scale } = asDecimal(args[0]!.type);
    const totalType = bounded(precision + 19, scale);
    if (type.precision <= DOUBLE_DIGITS) {
      const mean = `(${typed(unscaled(total, totalType), DOUBLE)} / ${count} / 1e${scale})`;
      return printCast(mean, DOUBLE, type, dialect, true);
    }
    const countType = decimal(20, 0);
    const mean = decimalArithmetic('/', totalType, countType, type, modeOf(dialect, isTry));
    return fill(mean, total, typed(count, countType));
  };

const extreme =
  (fn: 'min' | 'max'): AggregateSpelling =>
  ({ of, type }) =>
    innerTypes(type).length === 0
      ? of(fn, '$0')
      : of(`arg_${fn}`, `$0, ${sortable('$0', type)}`, PRESENT);

const extremeBy =
  (fn: 'min' | 'max'): AggregateSpelling =>
  ({ of, args }) =>
    memberOf(of(`arg_${fn}`, `struct_pack(v := $0), ${sortable('$1', args[1]!.type)}`), 0);

const picked =
  (fn: 'first' | 'last'): AggregateSpelling =>
  ({ of, args, ignoresNulls, isWindow }) => {
    const skips = ignoresNulls || literalText(args[1]) === 'true';
    if (isWindow) return of(`${fn}_value`, skips ? '$0 IGNORE NULLS' : '$0');
    return of(fn, '$0', skips ? PRESENT : undefined);
  };

/** DuckDB fails on values that are not finite, where Spark gives NaN. */
const spread =
  (fn: string, leastRows: number): AggregateSpelling =>
  ({ of, args }) => {
    const all = (test: (slot: string) => string): string => slots(args).map(test).join(' AND ');
    const isFinite = all((slot) => `isfinite(${slot})`);
    const rows = of(
      'count',
      '$0',
      all((slot) => `${slot} IS NOT NULL`),
    );
    const finite = of(fn, slots(args).join(', '), isFinite);
    const hasOthers = `${of('count', '$0', isFinite)} < ${rows}`;
    return `CASE WHEN ${rows} < ${leastRows} THEN NULL WHEN ${hasOthers} THEN CAST('nan' AS DOUBLE) ELSE ${finite} END`;
  };

function correlation(use: AggregateUse): string {
  const both = '$0 IS NOT NULL AND $1 IS NOT NULL';
  const isConstant = ['$0', '$1']
    .map((slot) => `${use.of('min', slot, both)} = ${use.of('max', slot, both)}`)
    .join(' OR ');
  const otherwise = spread('corr', 2)(use);

  return `CASE WHEN ${isConstant} THEN NULL ELSE ${otherwise} END`;
}

/** The least value that has the fraction of all values at or below it. */
function nearestRank({ of, args }: AggregateUse): string {
  const at = (fraction: string): string =>
    `$0[greatest(1, CAST(ceil(${fraction} * len($0)) AS BIGINT))]`;
  const picks =
    args[1]!.type.kind === 'array' ? `list_transform($1, lambda e: ${at('e')})` : at('$1');
  return fill(
    `CASE WHEN $0 IS NOT NULL THEN ${picks} END`,
    `list_sort(${of('list', '$0', PRESENT)})`,
    '$1',
  );
}

const offset =
  (fn: string): AggregateSpelling =>
  ({ of, args, ignoresNulls }) =>
    of(fn, `${slots(args).join(', ')}${ignoresNulls ? ' IGNORE NULLS' : ''}`);

/** A string is the name of DuckDB's function. */
export const AGGREGATES: Readonly<Record<string, AggregateSpelling | string>> = {
  count: ({ of, args }) => {
    if (args.length < 2) return of('count', args.length === 0 ? '*' : '$0');
    const arePresent = slots(args).map((slot) => `${slot} IS NOT NULL`);
    return of('count', `row(${slots(args).join(', ')})`, arePresent.join(' AND '));
  },
  count_if: ({ of }) => of('count', '$0', '$0'),
  sum: sum(false),
  try_sum: sum(true),
  avg: average(false),
  try_avg: average(true),
  min: extreme('min'),
  max: extreme('max'),
  min_by: extremeBy('min'),
  max_by: extremeBy('max'),
  first: picked('first'),
  last: picked('last'),
  any_value: picked('first'),
  bool_and: 'bool_and',
  bool_or: 'bool_or',
  bit_and: 'bit_and',
  bit_or: 'bit_or',
  bit_xor: 'bit_xor',
  stddev_samp: spread('stddev_samp', 2),
  stddev_pop: spread('stddev_pop', 1),
  var_samp: spread('var_samp', 2),
  var_pop: spread('var_pop', 1),
  corr: correlation,
  covar_samp: spread('covar_samp', 2),
  covar_pop: spread('covar_pop', 1),
  collect_list: ({ of }) => `coalesce(${of('list', '$0', PRESENT)}, [])`,
  collect_set: ({ of }) => `coalesce(${of('list', 'DISTINCT $0', PRESENT)}, [])`,
  listagg: ({ of }) => of('string_agg', "$0, coalesce($1, '')"),
  median: ({ of }) => of('quantile_cont', '$0, 0.5'),
  percentile: 'quantile_cont',
  percentile_approx: nearestRank,
  approx_count_distinct: ({ of }) => of('count', 'DISTINCT $0'),
  mode: 'mode',
  row_number: 'row_number',
  rank: 'rank',
  dense_rank: 'dense_rank',
  percent_rank: 'percent_rank',
  cume_dist: 'cume_dist',
  ntile: 'ntile',
  lag: offset('lag'),
  lead: offset('lead'),
  nth_value: offset('nth_value'),
};
