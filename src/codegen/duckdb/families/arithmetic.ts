// Arithmetic on numbers, times and intervals, and operations on bits.
import { isCall } from '../../../query/build.js';
import type { TypedExpr } from '../../../query/relation.js';
import {
  asDecimal,
  INTEGER_BITS,
  isDatetime,
  isFloating,
  isIntegral,
  isInterval,
} from '../../../query/builtins/type-classes.js';
import { DOUBLE, LONG, storedType, type SqlType } from '../../../query/sql-type.js';
import { printCast } from '../cast.js';
import { decimalArithmetic, unscaled } from '../decimals.js';
import { fail } from '../failure.js';
import { limitOf, modeOf, narrowed, roundDivided, widen, wrapped, type Mode } from '../integers.js';
import { fill, literalText, type Spelling, type Spellings, type Use } from '../template.js';
import { clockOf, instantOf } from '../time-zone.js';
import { typed } from '../types.js';

const MICROS_PER_DAY = 86_400_000_000;

/** Intervals never wrap around, whatever the mode. */
const strict = (mode: Mode): Mode => (mode === 'try' ? mode : 'ansi');

function onIntegers(operator: string, type: SqlType, mode: Mode): string {
  if (mode === 'ansi') return `$0 ${operator} $1`;
  return narrowed(`${widen('$0', type)} ${operator} $1`, type, mode);
}

/** Spark adds whole days and months on the zone's clocks, and the rest to the instant. */
function moved(time: string, type: SqlType, by: string, byType: SqlType, use: Use): string {
  if (type.kind === 'string') {
    const instant: SqlType = { kind: 'timestamp' };
    const start = printCast(time, type, instant, use.dialect);
    return printCast(moved(start, instant, by, byType, use), instant, type, use.dialect);
  }
  const zone = type.kind === 'timestamp' ? use.dialect.timeZone : 'UTC';
  const onClock = (step: string): string => instantOf(`(${clockOf(time, zone)} + ${step})`, zone);
  const days = `CAST(${by} // ${MICROS_PER_DAY} AS INTEGER)`;
  if (byType.kind === 'year-month interval') return onClock(`to_months(${by})`);
  if (type.kind === 'date') return `${time} + ${isIntegral(byType) ? by : days}`;
  if (clockOf(time, zone) === time) return `(${time} + to_microseconds(${by}))`;
  const start = `CASE WHEN ${days} = 0 THEN ${time} ELSE ${onClock(`to_days(${days})`)} END`;
  return `(${start} + to_microseconds(${by} % ${MICROS_PER_DAY}))`;
}

function elapsed(type: SqlType, { dialect }: Use): string {
  if (type.kind === 'date') return `($0 - $1) * ${MICROS_PER_DAY}`;
  const zone = type.kind === 'timestamp' ? dialect.timeZone : 'UTC';
  return `epoch_us(${clockOf('$0', zone)}) - epoch_us(${clockOf('$1', zone)})`;
}

/** An interval times or over a number, rounded half up. */
function scaled(
  operator: string,
  count: string,
  by: string,
  byType: SqlType,
  use: Use,
  mode: Mode,
): string {
  const exact = (): string => {
    if (isFloating(byType))
      return `round(${typed(count, DOUBLE)} ${operator} ${typed(by, DOUBLE)})`;
    const factor = asDecimal(byType);
    const [digits, unit] = [
      unscaled(by, factor),
      `CAST(${10n ** BigInt(factor.scale)} AS HUGEINT)`,
    ];
    const [above, below] = operator === '*' ? [digits, unit] : [unit, digits];
    return roundDivided(`(${count} * ${above})`, below);
  };
  return narrowed(exact(), storedType(use.type), strict(mode));
}

function additive(operator: '+' | '-' | '*', use: Use, mode: Mode): string {
  const { type } = use;
  const [a, b] = use.args.map((arg) => arg.type) as [SqlType, SqlType];
  if (type.kind === 'decimal')
    return decimalArithmetic(operator, asDecimal(a), asDecimal(b), type, mode);
  if (isFloating(type)) return `$0 ${operator} $1`;
  if (isIntegral(type)) return onIntegers(operator, type, mode);
  if (operator === '*')
    return isInterval(a)
      ? scaled('*', '$0', '$1', b, use, mode)
      : scaled('*', '$1', '$0', a, use, mode);
  if (isInterval(a) && isInterval(b)) return onIntegers(operator, storedType(type), strict(mode));
  if (isDatetime(a) && isDatetime(b)) return elapsed(a, use);
  if (a.kind !== type.kind) return moved('$1', b, '$0', a, use);
  return moved('$0', a, operator === '-' ? '(-($1))' : '$1', b, use);
}

/** The values that a divisor can take, if they are all literals. NaN stands for any other. */
function divisorsOf(expr: TypedExpr): number[] {
  if (expr.kind === 'cast' && expr.args[0].type.kind === 'int' && expr.type.kind === 'long')
    return divisorsOf(expr.args[0]);
  if (!isCall(expr, 'case')) return [Number(literalText(expr) ?? NaN)];
  return expr.args
    .filter((_, at) => at % 2 === 1 || at === expr.args.length - 1)
    .flatMap(divisorsOf);
}

function remainder(operator: '%' | 'pmod', { args, type }: Use): string {
  const isSafe = (divisor: number): boolean => divisor > 0 && divisor < limitOf(type) / 2n;
  if (isIntegral(type) && divisorsOf(args[1]!).every(isSafe))
    return operator === '%' ? '$0 % $1' : '($0 % $1 + $1) % $1';
  // DuckDB overflows on the least integer modulo -1.
  const rest = `(${isIntegral(type) ? widen('$0', type) : '$0'} % $1)`;
  if (operator === '%') return rest;
  const sum = INTEGER_BITS[type.kind]! >= 32 ? widen(wrapped('$0 + $1', type), type) : '($0 + $1)';
  return fill(`CASE WHEN $0 < 0 THEN ${sum} % $1 ELSE $0 END`, rest, '$1');
}

function quotient(operator: '/' | '%' | 'pmod' | 'div', use: Use, mode: Mode): string {
  const { type } = use;
  const [a, b] = use.args.map((arg) => arg.type) as [SqlType, SqlType];
  if (type.kind === 'decimal')
    return decimalArithmetic(operator, asDecimal(a), asDecimal(b), type, mode);
  if (operator === '%' || operator === 'pmod') return remainder(operator, use);
  if (operator === '/') return isInterval(type) ? scaled('/', '$0', '$1', b, use, mode) : '$0 / $1';
  if (a.kind === 'decimal') return "spark_decimal('div', $0, $1, 0)";
  const isSafe = mode === 'ansi' || Number(literalText(use.args[1])) > 0;
  return isSafe ? '$0 // $1' : wrapped(`${widen('$0', LONG)} // $1`, LONG);
}

/** A template that divides by $1, made to fail or give null where that is zero. */
function unlessZero(template: string, mode: Mode): string {
  const otherwise =
    mode === 'ansi' ? ` WHEN $1 = 0 AND $0 IS NOT NULL THEN ${fail('division by zero')}` : '';
  return `CASE WHEN $1 <> 0 THEN ${template}${otherwise} END`;
}

const adding =
  (operator: '+' | '-' | '*', isTry = false): Spelling =>
  (use) =>
    additive(operator, use, modeOf(use.dialect, isTry));

const dividing =
  (operator: '/' | '%' | 'pmod' | 'div', isTry = false): Spelling =>
  (use) => {
    const mode = modeOf(use.dialect, isTry);
    const template = quotient(operator, use, mode);
    if (divisorsOf(use.args[1]!).every(Boolean)) return template;
    return unlessZero(
      template,
      operator === '/' && isInterval(use.args[0]!.type) ? strict(mode) : mode,
    );
  };

/** Java shifts by the count's low bits, and DuckDB refuses to shift a negative number left. */
const shifting =
  (shift: (unsigned: string, count: string) => string): Spelling =>
  ({ type }) => {
    const unsigned = `(${widen('$0', type)} & ${2n * limitOf(type) - 1n})`;
    return wrapped(shift(unsigned, `($1 & ${INTEGER_BITS[type.kind]! - 1})`), type);
  };

export const ARITHMETIC: Spellings = {
  '+': adding('+'),
  '-': adding('-'),
  '*': adding('*'),
  '/': dividing('/'),
  '%': dividing('%'),
  div: dividing('div'),
  pmod: dividing('pmod'),
  try_add: adding('+', true),
  try_subtract: adding('-', true),
  try_multiply: adding('*', true),
  try_divide: dividing('/', true),
  try_mod: dividing('%', true),
  negative: ({ type, dialect }) =>
    isIntegral(type) && !dialect.ansi ? wrapped(`-${widen('$0', type)}`, type) : '-($0)',
  '&': '$0 & $1',
  '|': '$0 | $1',
  '^': 'xor($0, $1)',
  '~': '~($0)',
  shiftleft: shifting((unsigned, count) => `${unsigned} * (CAST(1 AS HUGEINT) << ${count})`),
  shiftright: ({ type }) => `$0 >> ($1 & ${INTEGER_BITS[type.kind]! - 1})`,
  shiftrightunsigned: shifting((unsigned, count) => `${unsigned} >> ${count}`),
  bit_count: 'bit_count(CAST($0 AS BIGINT))',
  bit_get: ({ args: [value] }) => {
    const isOutside = `$0 IS NOT NULL AND $1 NOT BETWEEN 0 AND ${INTEGER_BITS[value!.type.kind]! - 1}`;
    return `CASE WHEN ${isOutside} THEN ${fail('bit_get() has no such bit', '$1')} ELSE ($0 >> $1) & 1 END`;
  },
};
