// How each aggregate is put together from its salts: avg(x) becomes sum(x) and count(x) for each
// salt, and then the sum of the sums over the sum of the counts.
import { literalOf } from '../../query/build.js';
import { resolveCast } from '../../query/builtins/index.js';
import { holds, isInterval } from '../../query/builtins/type-classes.js';
import type { AggregateCall, TypedExpr } from '../../query/relation.js';
import { DOUBLE, LONG, sameSqlType, type SqlType } from '../../query/sql-type.js';
import { isAtLeast } from '../../spark/cluster.js';
import { MAX_DECIMAL_DIGITS } from '../../spark/types.js';
import { int } from '../rewriter.js';
import type { Phases } from './phases.js';

/** Spark averages in doubles while the result has at most this many digits (DecimalAggregates). */
const MAX_DOUBLE_DIGITS = 15;
/** A sum of decimals has this many more digits than its terms, up to the most that there are. */
const SUM_DIGITS = 10;

const SELF_MERGING = new Set(['min', 'max', 'bool_and', 'bool_or', 'bit_and', 'bit_or', 'bit_xor']);
const PICKING = new Set(['first', 'last', 'any_value']);
const STATISTICS = new Set([
  ...['stddev_samp', 'stddev_pop', 'var_samp', 'var_pop'],
  ...['corr', 'covar_samp', 'covar_pop'],
]);
/** DISTINCT makes no difference to these. */
const BLIND_TO_DUPLICATES = new Set([
  ...['min', 'max', 'min_by', 'max_by', 'bool_and', 'bool_or', 'bit_and', 'bit_or', 'collect_set'],
  ...PICKING,
]);

const ROUNDING =
  'Floating-point values are added in another order, so the last digits of a result may differ, as they may between two runs of Spark. Cast to a decimal where they matter.';
const ORDER =
  'Collected values come in another order, which Spark never promises. Wrap the result in sort_array where the order matters.';
const PICK =
  'Where rows tie, or no order decides as in first(), another row may be picked, as it may between two runs of Spark. Use min_by or max_by on a unique column where it matters.';
const FLOAT_SET =
  'Before Spark 4.3, collect_set keeps every NaN and only one of 0.0 and -0.0. The salted set keeps one NaN, and may keep both zeros; collect x + 0 for one.';

const isFloating = (type: SqlType): boolean => holds(type, 'float') || holds(type, 'double');

function caveatsOf({ rewriter }: Phases, { fn, args }: AggregateCall): string[] {
  const type = args[0]?.type ?? LONG;
  if (STATISTICS.has(fn)) return [ROUNDING];
  if (fn === 'sum' || fn === 'try_sum') return isFloating(type) ? [ROUNDING] : [];
  if (fn === 'avg' || fn === 'try_avg')
    return isFloating(type) || type.kind === 'long' ? [ROUNDING] : [];
  if (PICKING.has(fn) || fn === 'min_by' || fn === 'max_by') return [PICK];
  // Flags sort their collections, and settle the zeros themselves.
  if (!rewriter.plan.shuffle.context) return [];
  const isOldSet = fn === 'collect_set' && !isAtLeast(rewriter.target.cluster, 4, 3);
  if (isOldSet && isFloating(type)) return [ORDER, FLOAT_SET];
  return fn === 'collect_list' || fn === 'collect_set' || fn === 'listagg' ? [ORDER] : [];
}

function count(phases: Phases, call: AggregateCall): TypedExpr {
  const { rewriter } = phases;
  const total = phases.merge('sum', [phases.partial(call.fn, call.args, call)]);
  // With no key there is a group even when there are no rows.
  const mayBeEmpty = rewriter.site.operator.keys.length === 0;
  return mayBeEmpty ? rewriter.call('coalesce', total, literalOf(0, LONG)) : total;
}

function sum(phases: Phases, call: AggregateCall): TypedExpr {
  const { rewriter } = phases;
  const { fn, args, as } = call;
  const { type } = args[0]!;
  const isTry = fn === 'try_sum';
  const part = phases.partial(fn, args, call);
  const merged = phases.merge(fn, [part]);
  // Summing twice would widen a decimal twice.
  const total = sameSqlType(merged.type, as.type)
    ? merged
    : resolveCast(merged, as.type, isTry, rewriter.dialect);
  const overflowsToNull =
    type.kind === 'decimal'
      ? type.precision + SUM_DIGITS > MAX_DECIMAL_DIGITS
      : isTry && !isFloating(type);
  if (!overflowsToNull) return total;
  // The merge would skip a salt whose sum has overflowed, as if it had no values.
  const hasValues = rewriter.call('>', phases.partial('count', args, call), int(0));
  const isLost = rewriter.call('and', rewriter.call('isnull', part), hasValues);
  const none = literalOf(null, as.type);
  return rewriter.call('case', phases.merge('bool_or', [isLost]), none, total);
}

/** Whether no merge by hand would round as Spark does. */
function needsRawValues({ fn, as }: AggregateCall): boolean {
  if (fn !== 'avg' && fn !== 'try_avg') return STATISTICS.has(fn);
  const { type } = as;
  return type.kind === 'decimal' ? type.precision > MAX_DOUBLE_DIGITS : isInterval(type);
}

function average(phases: Phases, call: AggregateCall): TypedExpr {
  const { rewriter } = phases;
  const value = call.args[0]!;
  const mean = (term: TypedExpr): TypedExpr => {
    const double = term.type.kind === 'double' ? term : rewriter.cast(term, DOUBLE);
    const total = phases.merge('sum', [phases.partial('sum', [double], call)]);
    return rewriter.call('/', total, phases.merge('sum', [phases.partial('count', [value], call)]));
  };
  if (value.type.kind !== 'decimal') return mean(value);
  const unit = literalOf(10 ** value.type.scale, LONG);
  const unscaled = mean(rewriter.call('*', value, unit));
  return rewriter.cast(rewriter.call('/', unscaled, unit), call.as.type);
}

function pick(phases: Phases, call: AggregateCall): TypedExpr {
  const { rewriter } = phases;
  const { fn, args, filter, ignoresNulls } = call;
  const part = phases.partial(fn, args, call);
  // A null that stands for no rows must not be picked as a row's value.
  const hasIdleRows =
    filter !== undefined || rewriter.site.operator.aggregates.some(needsRawValues);
  return phases.merge(fn, [part, ...args.slice(1)], {
    ...(ignoresNulls && { ignoresNulls }),
    ...(hasIdleRows && {
      filter: rewriter.call('>', phases.partial('count', [], { filter }), int(0)),
    }),
  });
}

/** The aggregate's value, from the columns of the second phase. */
export function mergeOf(phases: Phases, call: AggregateCall): TypedExpr {
  const { rewriter } = phases;
  const { fn, args } = call;
  for (const caveat of caveatsOf(phases, call)) rewriter.warn(caveat);
  const isDistinct = call.isDistinct && !BLIND_TO_DUPLICATES.has(fn);
  if (isDistinct || needsRawValues(call)) return phases.defer(call);
  if (PICKING.has(fn)) return pick(phases, call);
  if (SELF_MERGING.has(fn)) return phases.merge(fn, [phases.partial(fn, args, call)]);
  switch (fn) {
    case 'count':
    case 'count_if':
      return count(phases, call);
    case 'sum':
    case 'try_sum':
      return sum(phases, call);
    case 'avg':
    case 'try_avg':
      return average(phases, call);
    case 'min_by':
    case 'max_by': {
      const value = phases.partial(fn, args, call);
      const extreme = phases.partial(fn === 'min_by' ? 'min' : 'max', [args[1]!], call);
      return phases.merge(fn, [value, extreme]);
    }
    case 'listagg':
      return phases.merge(fn, [phases.partial(fn, args, call), ...args.slice(1)]);
    case 'collect_list':
    case 'collect_set': {
      const lists = phases.merge('collect_list', [phases.partial(fn, args, call)]);
      const all = rewriter.call('flatten', lists);
      return fn === 'collect_set' ? rewriter.call('array_distinct', all) : all;
    }
    default:
      throw new Error(`${fn} is listed as mergeable, but has no merge.`);
  }
}
