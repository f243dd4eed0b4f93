// What a condition says of the order of two values. `abs(a - b) <= 2` gives two bounds: a is at most
// b + 2, and b is at most a + 2. Whether a comparison is strict makes no difference to a bin.
import { isCall, predicate } from '../build.js';
import { isFloating, isIntegral } from '../builtins/type-classes.js';
import type { TypedExpr } from '../relation.js';
import type { Fingerprints } from '../resolve/fingerprints.js';
import { constantOf, differenceOf, shiftedOf, withoutWidening } from './offsets.js';

/** One end of an interval. A null in an open end stands for no limit. */
export interface End {
  readonly value: TypedExpr;
  readonly isOpen: boolean;
}

/** Where the condition holds, `low` is at most `high` + `reach`. */
export interface Bound {
  readonly low: End;
  readonly high: End;
  readonly reach: number;
  /** The relative error of the condition's own arithmetic, and the size of the constants in it. */
  readonly roundoff: number;
  readonly constants: number;
  /** For a difference of floating numbers: whether it passes the test when it is NaN. */
  readonly passesNaN?: boolean;
  /** Integers that overflow and wrap round could pass the test from far apart. */
  readonly mayWrap: boolean;
}

const closed = (value: TypedExpr): End => ({ value, isOpen: false });

/** Spark's order is total, NaN included, so NOT only turns a comparison round. */
const OPPOSITES: Partial<Record<string, string>> = { '<': '>=', '<=': '>', '>': '<=', '>=': '<' };

function withoutNot(test: TypedExpr): TypedExpr {
  const inner = isCall(test, 'not') ? withoutNot(test.args[0]!) : null;
  if (inner?.kind !== 'call') return test;
  const { fn, args } = inner;
  if (OPPOSITES[fn]) return predicate(OPPOSITES[fn], ...args);
  if (fn === 'isnotnull') return predicate('isnull', ...args);
  if (fn !== 'and' && fn !== 'or') return test;
  return predicate(fn === 'or' ? 'and' : 'or', ...args.map((arg) => predicate('not', arg)));
}

function operandsOf(fn: 'and' | 'or', given: TypedExpr): TypedExpr[] {
  const test = withoutNot(given);
  return isCall(test, fn) ? test.args.flatMap((arg) => operandsOf(fn, arg)) : [test];
}

/** For `value <= limit`, or with `sign` -1 for `value >= limit`. */
function differenceBounds(given: TypedExpr, limit: number, sign: 1 | -1): Bound[] {
  const value = withoutWidening(given);
  const isAbsolute = isCall(value, 'abs');
  const difference = differenceOf(isAbsolute ? value.args[0]! : value);
  if (!difference || (isAbsolute && sign < 0)) return [];
  const { minuend, subtrahend, unit, error, roundoff } = difference;
  // A microsecond is no exact double, and a whole number of them must stay whole.
  const amount = unit < 1 ? limit / Math.round(1 / unit) : limit * unit;
  const bound = (low: TypedExpr, high: TypedExpr): Bound => ({
    low: closed(low),
    high: closed(high),
    reach: sign * amount + error,
    roundoff,
    constants: Math.abs(amount),
    ...(isFloating(value.type) && { passesNaN: sign < 0 }),
    mayWrap: isIntegral(value.type) && isIntegral(minuend.type),
  });
  const [forward, backward] = [bound(minuend, subtrahend), bound(subtrahend, minuend)];
  return isAbsolute ? [forward, backward] : [sign > 0 ? forward : backward];
}

function comparisonBounds(test: TypedExpr, prints: Fingerprints): Bound[] {
  if (!isCall(test, '<', '<=', '>', '>=')) return [];
  const isAscending = test.fn === '<' || test.fn === '<=';
  const [small, large] = (isAscending ? test.args : test.args.toReversed()) as [
    TypedExpr,
    TypedExpr,
  ];
  const [least, most] = [constantOf(small), constantOf(large)];
  if (most !== null) return differenceBounds(small, most, 1);
  if (least !== null) return differenceBounds(large, least, -1);
  const [low, high] = [shiftedOf(small), shiftedOf(large)];
  // In `ts <= coalesce(end, ts)`, a null end passes.
  const endOf = (value: TypedExpr, other: TypedExpr): End =>
    isCall(value, 'coalesce') &&
    value.args.length === 2 &&
    prints.of(withoutWidening(value.args[1]!)) === prints.of(other)
      ? { value: withoutWidening(value.args[0]!), isOpen: true }
      : closed(value);
  // Wrapping round makes a test easier only where the constant was to make it harder.
  const wraps = (sum: TypedExpr, narrowing: number): boolean =>
    isIntegral(withoutWidening(sum).type) && narrowing > 0;
  return [
    {
      low: endOf(low.base, high.base),
      high: endOf(high.base, low.base),
      reach: high.offset.most - low.offset.least,
      roundoff: Math.max(low.offset.roundoff, high.offset.roundoff),
      constants: Math.abs(high.offset.most) + Math.abs(low.offset.least),
      mayWrap: wraps(small, low.offset.least) || wraps(large, -high.offset.most),
    },
  ];
}

/** One comparison, which `end IS NULL OR …` may make open. */
function testBounds(test: TypedExpr, prints: Fingerprints): Bound[] {
  const choices = operandsOf('or', test);
  const [comparison, ...others] = choices.filter((choice) => !isCall(choice, 'isnull'));
  if (!comparison || others.length > 0) return [];
  const nullable = choices.flatMap((choice) =>
    isCall(choice, 'isnull') ? [prints.of(withoutWidening(choice.args[0]!))] : [],
  );
  // A cast is null where its argument is.
  const sources = (value: TypedExpr): number[] => [
    prints.of(value),
    ...(value.kind === 'cast' ? sources(value.args[0]) : []),
  ];
  const opened = ({ value, isOpen }: End): End => ({
    value,
    isOpen: isOpen || sources(value).some((source) => nullable.includes(source)),
  });
  return operandsOf('and', comparison)
    .flatMap((each) => comparisonBounds(each, prints))
    .filter(({ low, high }) => {
      const ends = [low, high].flatMap(({ value }) => sources(value));
      return nullable.every((source) => ends.includes(source));
    })
    .map((bound) => ({ ...bound, low: opened(bound.low), high: opened(bound.high) }));
}

export function boundsOf(condition: TypedExpr, prints: Fingerprints): Bound[] {
  return operandsOf('and', condition).flatMap((test) => testBounds(test, prints));
}
