// A running aggregate is that of the row's own slice, merged with that of the slices it reaches.
import { literalOf, predicate } from '../../query/build.js';
import { MAX_DECIMAL_DIGITS } from '../../spark/types.js';
import { decimal, type DecimalType } from '../../query/builtins/type-classes.js';
import type { TypedExpr, WindowCall } from '../../query/relation.js';
import { DOUBLE, sameSqlType, type SqlType } from '../../query/sql-type.js';
import type { RUNNING } from '../../query/window-division.js';
import { int } from '../rewriter.js';
import { wanted, type Carrier, type Elsewhere } from './carrier.js';

type Merged = Exclude<(typeof RUNNING)[number], 'avg'>;

/** Spark averages a decimal in doubles if the result has no more digits than this (DecimalAggregates). */
const DOUBLE_DIGITS = 15;
/** A sum that outgrows 38 digits gives up its decimal places, down to this many (DecimalType.scala). */
const KEPT_SCALE = 6;

function asType({ rewriter }: Carrier, value: TypedExpr, type: SqlType): TypedExpr {
  return sameSqlType(value.type, type) ? value : rewriter.cast(value, type);
}

/** Either is null where it has met no value. */
function nullSkipping(carrier: Carrier, operator: string, a: TypedExpr, b: TypedExpr): TypedExpr {
  const { type } = a;
  const isFull = type.kind === 'decimal' && type.precision === MAX_DECIMAL_DIGITS;
  const operand = (value: TypedExpr): TypedExpr =>
    isFull && type.scale > KEPT_SCALE
      ? asType(carrier, value, decimal(MAX_DECIMAL_DIGITS - 1, type.scale))
      : value;
  const both = asType(carrier, carrier.call(operator, operand(a), operand(b)), type);
  if (!isFull) return carrier.call('coalesce', both, a, b);
  // This sum can overflow to null, which must stay null.
  return carrier.call('case', predicate('isnull', a), b, predicate('isnull', b), a, both);
}

function merge(carrier: Carrier, fn: Merged, local: TypedExpr, others: TypedExpr): TypedExpr {
  const { call } = carrier;
  switch (fn) {
    case 'count':
    case 'count_if':
      return call('+', local, call('coalesce', others, int(0)));
    case 'min':
    case 'bool_and':
      return call('least', local, others);
    case 'max':
    case 'bool_or':
      return call('greatest', local, others);
    case 'sum':
      return nullSkipping(carrier, '+', local, others);
    case 'bit_and':
      return nullSkipping(carrier, '&', local, others);
    case 'bit_or':
      return nullSkipping(carrier, '|', local, others);
    case 'bit_xor':
      return nullSkipping(carrier, '^', local, others);
  }
}

function running(carrier: Carrier, fn: Merged, call: WindowCall, reach: Elsewhere): TypedExpr {
  const name = call.args.length === 0 ? 'rows' : fn;
  const local = carrier.local(name, { ...call, fn }, call.frame);
  const total = carrier.perSlice(name, { ...call, fn });
  const ofTotals = wanted(fn === 'count' || fn === 'count_if' ? 'sum' : fn, total);
  const others = asType(carrier, carrier.across(name, ofTotals, reach), local.type);
  return reach === 'all'
    ? carrier.call('coalesce', others, local)
    : merge(carrier, fn, local, others);
}

/** A value that rounds to `type` just as Spark's own average does. */
function decimalMean(
  { call, rewriter }: Carrier,
  total: TypedExpr,
  count: TypedExpr,
  type: DecimalType,
): TypedExpr {
  if (type.precision <= DOUBLE_DIGITS) {
    const scale = type.scale - 4;
    const unit = 10 ** scale;
    const unscaled = call('*', total, literalOf(unit, decimal(scale + 1, 0)));
    return call('/', call('/', rewriter.cast(unscaled, DOUBLE), count), literalOf(unit, DOUBLE));
  }
  // Division would round once and the cast again. So the quotient is first cut off, one place on.
  const places = type.scale + 1;
  const step = literalOf(`0.${'1'.padStart(places, '0')}`, decimal(places, places));
  return call('/', call('-', total, call('%', total, call('*', count, step))), count);
}

function average(carrier: Carrier, call: WindowCall, reach: Elsewhere): TypedExpr {
  const { type } = call.as;
  const count = running(carrier, 'count', call, reach);
  if (type.kind === 'decimal') {
    const total = running(carrier, 'sum', call, reach);
    return carrier.rewriter.cast(decimalMean(carrier, total, count, type), type);
  }
  const doubles = { ...call, args: [asType(carrier, call.args[0]!, DOUBLE)] };
  return carrier.call('/', running(carrier, 'sum', doubles, reach), count);
}

export function carryAggregate(
  carrier: Carrier,
  fn: (typeof RUNNING)[number],
  call: WindowCall,
  reach: Elsewhere,
): TypedExpr {
  return fn === 'avg' ? average(carrier, call, reach) : running(carrier, fn, call, reach);
}
