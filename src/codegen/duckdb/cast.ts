// Spark's casts (Cast.scala).
import {
  asDecimal,
  INTEGER_BITS,
  isDatetime,
  isFlat,
  isFloating,
  isIntegral,
  type DecimalType,
} from '../../query/builtins/type-classes.js';
import type { Dialect } from '../../query/dialect.js';
import { DOUBLE, INT, LONG, sameSqlType, sqlTypeName, type SqlType } from '../../query/sql-type.js';
import { isAtLeast } from '../../spark/cluster.js';
import { parsed, printed } from './cast-string.js';
import { unscaled } from './decimals.js';
import {
  floorDivided,
  limitOf,
  modeOf,
  narrowed,
  orFail,
  widen,
  wrapped,
  type Mode,
} from './integers.js';
import { fill } from './template.js';
import { clockOf, instantOf } from './time-zone.js';
import { duckType, memberOf, structOf, typed } from './types.js';

/** Each of its templates casts $0. */
interface Cast {
  readonly from: SqlType;
  readonly to: SqlType;
  readonly mode: Mode;
  readonly dialect: Dialect;
}

/** A double divides a decimal of up to this many digits by its power of ten exactly. */
const DOUBLE_DIGITS = 15;
const SECONDS = '(epoch_us($0) / 1e6)';

function checked(result: string, { to, mode }: Cast): string {
  return orFail(result, mode, `a value cannot be cast to ${sqlTypeName(to)}`, '$0');
}

/** Java's cast of a floating-point number, which stops at the type's ends. */
function saturated(sql: string, to: SqlType): string {
  const limit = limitOf(to);
  const beyond = `CASE WHEN isnan($0) THEN 0 WHEN $0 > 0 THEN ${limit - 1n} WHEN $0 < 0 THEN ${-limit} END`;
  return fill(typed(`coalesce(TRY_CAST(trunc($0) AS ${duckType(to)}), ${beyond})`, to), sql);
}

function toIntegral(cast: Cast): string {
  const { from, to, mode, dialect } = cast;
  const fitting = (sql: string): string => `TRY_CAST(${sql} AS ${duckType(to)})`;
  if (isFloating(from)) {
    const value = typed('$0', DOUBLE);
    if (mode === 'legacy')
      return to.kind === 'long'
        ? saturated(value, to)
        : wrapped(widen(saturated(value, INT), INT), to);
    const end = `CASE WHEN ${value} = 9223372036854775808e0 THEN ${limitOf(LONG) - 1n} END`;
    const whole = fitting(`trunc(${value})`);
    return checked(to.kind === 'long' ? `coalesce(${whole}, ${end})` : whole, cast);
  }
  if (from.kind === 'decimal') return narrowed('CAST(trunc($0) AS HUGEINT)', to, mode);
  if (from.kind === 'timestamp') {
    const givesNull = mode === 'legacy' && isAtLeast(dialect.cluster, 4, 0);
    return narrowed(floorDivided('epoch_us($0)', 1e6), to, givesNull ? 'try' : mode);
  }
  if (from.kind === 'day-time interval')
    return narrowed(
      `$0 // ${from.isWholeDays ? 86_400e6 : 1e6}`,
      to,
      mode === 'try' ? mode : 'ansi',
    );
  const isNarrowing = INTEGER_BITS[from.kind]! > INTEGER_BITS[to.kind]!;
  return isNarrowing ? narrowed(widen('$0', to), to, mode) : typed('$0', to);
}

function toFloating({ from, to }: Cast): string {
  if (from.kind === 'timestamp') return typed(SECONDS, to);
  if (from.kind === 'double')
    return `coalesce(TRY_CAST($0 AS FLOAT), CAST($0 * CAST('inf' AS DOUBLE) AS FLOAT))`;
  const needsText =
    from.kind === 'decimal' && (to.kind === 'float' || from.precision > DOUBLE_DIGITS);
  return typed(needsText ? 'CAST($0 AS VARCHAR)' : '$0', to);
}

function toDecimal(cast: Cast, to: DecimalType): string {
  const { from, mode, dialect } = cast;
  if (from.kind === 'timestamp') return convert(SECONDS, { ...cast, from: DOUBLE });
  if (from.kind === 'boolean') return convert('CAST($0 AS INTEGER)', { ...cast, from: INT });
  const whole = to.precision - to.scale;
  // DuckDB can round up past the type's last value, so a wider type takes the rounded one first.
  const rounded = (sql: string): string =>
    `TRY_CAST(TRY_CAST(${sql} AS DECIMAL(${Math.min(38, to.precision + 1)},${to.scale})) AS ${duckType(to)})`;
  if (isFloating(from)) {
    // Spark rounds the digits that Java prints, not the binary value.
    const value = typed('$0', DOUBLE);
    const usual = `abs(${value}) >= 0.001 AND abs(${value}) < 1e15 OR $0 = 0`;
    const odd = parsed(`spark_double_text(${value})`, to, mode, dialect);
    const result = `CASE WHEN ${usual} THEN ${rounded(`CAST(${value} AS VARCHAR)`)} ELSE ${odd} END`;
    return `CASE WHEN isfinite($0) THEN ${checked(result, cast)} END`;
  }
  const { precision, scale } = asDecimal(from);
  const alwaysFits = precision - scale + (scale > to.scale ? 1 : 0) <= whole;
  return alwaysFits ? typed('$0', to) : checked(rounded('$0'), cast);
}

function toDatetime(cast: Cast): string {
  const { from, to, dialect } = cast;
  if (isDatetime(from)) {
    const clock = from.kind === 'timestamp' ? clockOf('$0', dialect.timeZone) : typed('$0', to);
    return to.kind === 'timestamp' ? instantOf(clock, dialect.timeZone) : typed(clock, to);
  }
  // DuckDB keeps the two ends of the range for its infinities.
  const ofMicros = (micros: string): string =>
    fill(
      'CASE WHEN $0 BETWEEN -9223372022400000000 AND 9223372036854775806 THEN make_timestamp(CAST($0 AS BIGINT)) END',
      micros,
    );
  if (from.kind === 'boolean') return 'make_timestamp(CAST($0 AS BIGINT))';
  if (isFloating(from))
    return checked(ofMicros(`TRY_CAST(trunc(${typed('$0', DOUBLE)} * 1e6) AS BIGINT)`), cast);
  if (from.kind !== 'decimal') return ofMicros('(CAST($0 AS HUGEINT) * 1000000)');
  const factor = 10n ** BigInt(Math.abs(from.scale - 6));
  return ofMicros(`try(${unscaled('$0', from)} ${from.scale > 6 ? '//' : '*'} ${factor})`);
}

function toNested(cast: Cast): string {
  const { from, to } = cast;
  const part = (sql: string, source: SqlType, target: SqlType): string =>
    convert(sql, { ...cast, from: source, to: target });
  if (from.kind === 'array' && to.kind === 'array')
    return `list_transform($0, lambda e: ${part('e', from.element, to.element)})`;
  if (from.kind === 'map' && to.kind === 'map') {
    const key = part(memberOf('e', 0), from.key, to.key);
    const value = part(memberOf('e', 1), from.value, to.value);
    return `map_from_entries(list_transform(map_entries($0), lambda e: row(${key}, ${value})))`;
  }
  if (from.kind !== 'struct' || to.kind !== 'struct') return '$0';
  const members = to.fields.map(({ type }, at) =>
    part(memberOf('$0', at), from.fields[at]!.type, type),
  );
  return `CASE WHEN $0 IS NOT NULL THEN ${structOf(to.fields, members)} END`;
}

function templateOf(cast: Cast): string {
  const { from, to, mode, dialect } = cast;
  if (to.kind === 'string') return printed('$0', from, mode, dialect);
  // What has no type is null, but may be a raise_error().
  if (from.kind === 'void') return typed('$0', to);
  if (from.kind === 'date' && !isDatetime(to)) return typed('NULL', to);
  if (!isFlat(to)) return toNested(cast);
  if (from.kind === 'string')
    return to.kind === 'binary' ? 'encode($0)' : checked(parsed('$0', to, mode, dialect), cast);
  if (isIntegral(to)) return toIntegral(cast);
  if (isFloating(to)) return toFloating(cast);
  if (to.kind === 'decimal') return toDecimal(cast, to);
  if (to.kind === 'boolean') return `(${from.kind === 'timestamp' ? 'epoch_us($0)' : '$0'} <> 0)`;
  if (to.kind !== 'binary') return toDatetime(cast);
  const digits = INTEGER_BITS[from.kind]! / 4;
  return `from_hex(right(lpad(hex(CAST($0 AS BIGINT)), 16, '0'), ${digits}))`;
}

function convert(sql: string, cast: Cast): string {
  return sameSqlType(cast.from, cast.to) ? sql : fill(templateOf(cast), sql);
}

/** Spark's cast of `sql`, which may be part of a template. */
export function printCast(
  sql: string,
  from: SqlType,
  to: SqlType,
  dialect: Dialect,
  isTry = false,
): string {
  return convert(sql, { from, to, mode: modeOf(dialect, isTry), dialect });
}
