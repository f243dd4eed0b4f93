// Arithmetic on numbers, times and intervals. As without ANSI mode, integers wrap and a division by
// zero is null: under ANSI, such a job has failed before anything is timed.
import { storedType, type SqlType } from '../../query/sql-type.js';
import { isIntegral, isNumeric } from '../../spark/types.js';
import { formOf, strict, type Code } from './code.js';

const MICROS_PER_DAY = '86400000000n';
const MICROS_PER_SECOND = '1000000n';
/** Those that JavaScript's Math has under the same name. */
const MATH = ['sqrt', 'cbrt', 'pow', 'exp', 'sin', 'cos', 'tan', 'asin', 'acos', 'atan', 'atan2'];
/** These only show a stored value as another type. */
const AS_STORED = ['unix_micros', 'unix_date', 'timestamp_micros', 'date_from_unix_date'];

const scaleOf = (type: SqlType): number => (type.kind === 'decimal' ? type.scale : 0);
const isNumber = (type: SqlType): boolean =>
  type.kind === storedType(type).kind && isNumeric(storedType(type));

/** As its type holds it. */
function wrapped(value: string, type: SqlType): string {
  switch (storedType(type).kind) {
    case 'byte':
      return `(${value}) << 24 >> 24`;
    case 'short':
      return `(${value}) << 16 >> 16`;
    case 'float':
      return `Math.fround(${value})`;
    case 'double':
    case 'decimal':
      return value;
    default:
      return formOf(type) === 'int' ? `(${value}) | 0` : `BigInt.asIntN(64, ${value})`;
  }
}

/** An unscaled decimal with `from` places as one with `to`, rounded half up. */
function rescaled(value: string, from: number, to: number): string {
  if (from === to) return value;
  const factor = `${10n ** BigInt(Math.abs(to - from))}n`;
  return to > from ? `(${value} * ${factor})` : `divideRounding(${value}, ${factor})`;
}

function decimalOf(fn: '+' | '-' | '*' | '/', a: Code, b: Code, type: SqlType): string {
  const [own, other, wanted] = [scaleOf(a.type), scaleOf(b.type), scaleOf(type)];
  if (fn === '*') return rescaled(`(${a.value} * ${b.value})`, own + other, wanted);
  if (fn === '/') {
    const places = Math.max(own, wanted + other);
    return `divideRounding(${rescaled(a.value, own, places)}, ${rescaled(b.value, other, places - wanted)})`;
  }
  const common = Math.max(own, other);
  const exact = `(${rescaled(a.value, own, common)} ${fn} ${rescaled(b.value, other, common)})`;
  return rescaled(exact, common, wanted);
}

function additive(fn: '+' | '-' | '*', a: Code, b: Code, type: SqlType): string | null {
  const kinds = [a.type.kind, b.type.kind];
  if (type.kind === 'decimal') return decimalOf(fn, a, b, type);
  if (kinds.every((kind) => kind === 'date'))
    return `BigInt(${a.value} - ${b.value}) * ${MICROS_PER_DAY}`;
  const isPlain = formOf(a.type) === formOf(b.type) && formOf(a.type) === formOf(type);
  if (!isPlain || formOf(type) === 'text' || kinds.includes('year-month interval')) return null;
  if (fn === '*' && kinds.includes('decimal')) return null;
  const isIntProduct = fn === '*' && formOf(type) === 'int';
  return wrapped(
    isIntProduct ? `Math.imul(${a.value}, ${b.value})` : `${a.value} ${fn} ${b.value}`,
    type,
  );
}

function quotient(fn: '/' | 'div' | '%' | 'pmod', a: Code, b: Code, type: SqlType): Code | null {
  if (!isNumber(a.type) || (a.type.kind === 'decimal' && fn !== '/')) return null;
  const rest = `${a.value} % ${b.value}`;
  const value =
    type.kind === 'decimal'
      ? decimalOf('/', a, b, type)
      : fn === 'pmod'
        ? `${rest} < 0 ? (${rest} + ${b.value}) % ${b.value} : ${rest}`
        : `${a.value} ${fn === '%' ? '%' : '/'} ${b.value}`;
  return strict(type, value, [a, b], `${b.value} === ${formOf(b.type) === 'bigint' ? '0n' : '0'}`);
}

function unaryOf(fn: string, { value, type: given }: Code, type: SqlType): string | null {
  const isFloat = formOf(given) === 'float';
  if (AS_STORED.includes(fn)) return formOf(given) === formOf(type) ? value : null;
  switch (fn) {
    case 'negative':
      return wrapped(`-${value}`, type);
    case 'abs':
      return wrapped(`${formOf(type) === 'bigint' ? 'absolute' : 'Math.abs'}(${value})`, type);
    case 'floor':
    case 'ceil':
      return isFloat ? `toLong(Math.${fn}(${value}))` : given.kind === 'long' ? value : null;
    case 'radians':
      return `${value} * (Math.PI / 180)`;
    case 'unix_seconds':
      return `divideDown(${value}, ${MICROS_PER_SECOND})`;
    default:
      return null;
  }
}

function valueOf(fn: string, args: readonly Code[], type: SqlType): string | null {
  const [a, b] = args as [Code, Code];
  if (fn === '+' || fn === '-' || fn === '*') return additive(fn, a, b, type);
  if (fn === 'datediff' || fn === 'date_sub') return `${a.value} - ${b.value}`;
  if (fn === 'date_add') return `${a.value} + ${b.value}`;
  if (MATH.includes(fn)) return `Math.${fn}(${args.map(({ value }) => value).join(', ')})`;
  return args.length === 1 ? unaryOf(fn, a, type) : null;
}

/** Null for any other function. */
export function arithmeticOf(fn: string, args: readonly Code[], type: SqlType): Code | null {
  if (fn === '/' || fn === 'div' || fn === '%' || fn === 'pmod')
    return quotient(fn, args[0]!, args[1]!, type);
  const value = valueOf(fn, args, type);
  return value === null ? null : strict(type, value, args);
}

function converted({ value, type: from }: Code, type: SqlType): string | null {
  if (from.kind === type.kind && from.kind !== 'decimal')
    return formOf(type) === 'text' ? null : value;
  if (from.kind === 'timestamp' && type.kind === 'long')
    return `divideDown(${value}, ${MICROS_PER_SECOND})`;
  if (!isNumber(from) || !isNumber(type)) return null;
  if (formOf(type) === 'float') return wrapped(`Number(${value}) / 1e${scaleOf(from)}`, type);
  if (formOf(from) === 'float') return type.kind === 'long' ? `toLong(Math.trunc(${value}))` : null;
  const long = formOf(from) === 'int' ? `BigInt(${value})` : value;
  if (type.kind === 'decimal') return rescaled(long, scaleOf(from), type.scale);
  if (!isIntegral(storedType(from))) return null;
  return type.kind === 'long' ? long : wrapped(`Number(BigInt.asIntN(32, ${long}))`, type);
}

/** Null for a cast that takes more than arithmetic. */
export function castOf(arg: Code, type: SqlType): Code | null {
  const value = converted(arg, type);
  return value === null ? null : strict(type, value, [arg]);
}
