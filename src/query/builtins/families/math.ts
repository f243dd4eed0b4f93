import { MAX_DECIMAL_DIGITS } from '../../../spark/types.js';
import { QueryError } from '../../span.js';
import { DOUBLE, LONG, type SqlType } from '../../sql-type.js';
import { defaults, textOf } from '../arguments.js';
import type { Args, Builtin, Family } from '../builtin.js';
import { castTo } from '../cast.js';
import { asDecimal, decimal } from '../type-classes.js';

const exact: Builtin = { takes: 'double', gives: 'double' };
const close: Builtin = { ...exact, differs: 'The last binary digit may differ from that of Java.' };
const closeOfTwo: Builtin = { ...close, takes: 'double, double' };

/** Doubles have no exact powers of ten beyond this. */
const MAX_PLACES = 22;

const placesLimit = ([, places]: Args): string | undefined =>
  Math.abs(Number(textOf(places))) > MAX_PLACES ? `to more than ${MAX_PLACES} places` : undefined;

/** One more digit before the point, as 9.9 becomes 10 (RoundBase.dataType). */
function roundedType([value, placesArg]: Args): SqlType {
  const { type } = value!;
  if (type.kind !== 'decimal') return type;
  const places = Number(textOf(placesArg));
  const scale = Math.max(0, Math.min(type.scale, places));
  const whole = Math.max(type.precision - type.scale, -places) + 1;
  return decimal(Math.min(whole + scale, MAX_DECIMAL_DIGITS), scale);
}

const rounding: Builtin = {
  takes: 'numeric, int?',
  gives: roundedType,
  coerce: defaults(1, 0),
  literals: [1],
  limit: placesLimit,
};

const directed: Builtin = {
  takes: 'numeric, int?',
  literals: [1],
  limit: placesLimit,
  coerce([value, places], dialect) {
    if (places?.kind === 'literal' && places.text === null)
      throw new QueryError('The number of places cannot be null.');
    if (places) return [castTo(value!, asDecimal(value!.type), dialect), places];
    return [value!.type.kind === 'float' ? castTo(value!, DOUBLE, dialect) : value!];
  },
  gives(args) {
    const { type } = args[0]!;
    if (args.length === 2) return roundedType(args);
    if (type.kind !== 'decimal') return LONG;
    return type.scale === 0 ? type : roundedType(args);
  },
};

export const MATH: Family = {
  abs: { takes: 'numeric|day-time interval|year-month interval', gives: 'first' },
  sign: { ...exact, synonyms: ['signum'] },
  round: rounding,
  bround: rounding,
  floor: directed,
  ceil: { ...directed, synonyms: ['ceiling'] },
  rint: exact,
  width_bucket: { takes: 'double, double, double, long', gives: 'long' },
  factorial: { takes: 'int', gives: 'long' },
  pi: { takes: '', gives: 'double' },
  e: { takes: '', gives: 'double' },
  sqrt: exact,
  cbrt: close,
  hypot: closeOfTwo,
  pow: { ...closeOfTwo, synonyms: ['power'] },
  exp: close,
  expm1: exact,
  ln: close,
  log: {
    ...close,
    takes: 'double, double?',
    rewrite: (args, _, call) => (args.length === 1 ? call('ln', ...args) : undefined),
  },
  log2: close,
  log10: close,
  log1p: exact,
  degrees: exact,
  radians: exact,
  sin: close,
  cos: close,
  tan: close,
  cot: close,
  sec: close,
  csc: close,
  asin: close,
  acos: close,
  atan: close,
  atan2: closeOfTwo,
  sinh: close,
  cosh: close,
  tanh: close,
};
