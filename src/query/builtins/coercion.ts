// The one type that Spark gives to values of several (TypeCoercion.scala, AnsiTypeCoercion.scala).
import { joinKeyType } from '../../spark/coercion.js';
import type { Dialect } from '../dialect.js';
import type { TypedExpr } from '../relation.js';
import { QueryError } from '../span.js';
import {
  DOUBLE,
  LONG,
  sameSqlType,
  sqlTypeName,
  UNKNOWN,
  VOID,
  type SqlType,
} from '../sql-type.js';
import type { Args } from './builtin.js';
import { castTo } from './cast.js';
import {
  asDecimal,
  decimal,
  holds,
  innerTypes,
  isDatetime,
  isFlat,
  isIntegral,
  isInterval,
  isNumeric,
} from './type-classes.js';

function withString(other: SqlType, text: SqlType, { ansi }: Dialect): SqlType | null {
  if (!ansi) return isNumeric(other) || isDatetime(other) || isInterval(other) ? text : null;
  if (isNumeric(other)) return isIntegral(other) ? LONG : DOUBLE;
  return isFlat(other) ? other : null;
}

function widerNested(a: SqlType, b: SqlType, dialect: Dialect): SqlType | null {
  const [left, right] = [innerTypes(a), innerTypes(b)];
  if (a.kind !== b.kind || left.length !== right.length) return null;
  const inner = left.map((type, at) => widerOfTwo(type, right[at]!, dialect));
  if (!inner.every((type) => type !== null)) return null;
  if (a.kind === 'array') return { kind: 'array', element: inner[0]! };
  if (a.kind === 'map') return { kind: 'map', key: inner[0]!, value: inner[1]! };
  if (a.kind !== 'struct' || b.kind !== 'struct') return null;
  if (a.fields.some(({ name }, at) => name.toLowerCase() !== b.fields[at]!.name.toLowerCase()))
    return null;
  return { kind: 'struct', fields: a.fields.map(({ name }, at) => ({ name, type: inner[at]! })) };
}

function widerOfTwo(a: SqlType, b: SqlType, dialect: Dialect): SqlType | null {
  if (a.kind === 'day-time interval' && b.kind === a.kind) return a.isWholeDays ? b : a;
  if (sameSqlType(a, b) || b.kind === 'void') return a;
  if (a.kind === 'void') return b;
  if (a.kind === 'unknown' || b.kind === 'unknown') return UNKNOWN;
  if (a.kind === 'string') return withString(b, a, dialect);
  if (b.kind === 'string') return withString(a, b, dialect);
  if (!isFlat(a) || !isFlat(b)) return widerNested(a, b, dialect);
  return a.kind === 'boolean' || b.kind === 'boolean' ? null : joinKeyType(a, b, dialect.cluster);
}

/** For UNION, VALUES, CASE, coalesce and IN. Null when Spark refuses the mix. */
export function widerType(types: readonly SqlType[], dialect: Dialect): SqlType | null {
  // Without ANSI, strings go first: a date and an int have no wider type until a string joins them.
  const isEarly = (type: SqlType): boolean =>
    type.kind === 'unknown' || (!dialect.ansi && holds(type, 'string'));
  return [
    ...types.filter(isEarly),
    ...types.filter((type) => !isEarly(type)),
  ].reduce<SqlType | null>((wider, type) => wider && widerOfTwo(wider, type, dialect), VOID);
}

export function typeList(args: Args): string {
  return [...new Set(args.map(({ type }) => sqlTypeName(type)))].join(' and ');
}

/** Each cast to the wider type of them all. `what` starts the message, as in "The values of IN". */
export function widened(args: Args, dialect: Dialect, what = 'The arguments'): TypedExpr[] {
  const type = widerType(
    args.map((arg) => arg.type),
    dialect,
  );
  if (!type) throw new QueryError(`${what} must have one type, but are ${typeList(args)}.`);
  return args.map((arg) => castTo(arg, type, dialect));
}

/** Beside a decimal, an integer counts as one: a literal with only the digits that it has. */
export function besideDecimal(value: TypedExpr, other: TypedExpr, dialect: Dialect): TypedExpr {
  if (other.type.kind !== 'decimal' || !isIntegral(value.type)) return value;
  const digits = value.kind === 'literal' && value.type.kind !== 'byte' && value.text;
  const type = digits ? decimal(digits.replace('-', '').length, 0) : asDecimal(value.type);
  return castTo(value, type, dialect);
}

function sameShape(a: SqlType, b: SqlType): boolean {
  const [left, right] = [innerTypes(a), innerTypes(b)];
  if (left.length === 0) return sameSqlType(a, b);
  return (
    a.kind === b.kind &&
    left.length === right.length &&
    left.every((type, at) => sameShape(type, right[at]!))
  );
}

function comparisonType(a: SqlType, b: SqlType, dialect: Dialect): SqlType | null {
  if (a.kind === 'unknown' || (a.kind === 'string' && isInterval(b))) return b;
  if (b.kind === 'unknown' || (b.kind === 'string' && isInterval(a)) || sameShape(a, b)) return a;
  return isFlat(a) && isFlat(b) ? joinKeyType(a, b, dialect.cluster) : widerOfTwo(a, b, dialect);
}

/** The two sides of a comparison, cast to one type. */
export function compared([left, right]: Args, dialect: Dialect): TypedExpr[] {
  const a = besideDecimal(left!, right!, dialect).type;
  const b = besideDecimal(right!, left!, dialect).type;
  const type = comparisonType(a, b, dialect);
  if (!type || holds(type, 'map'))
    throw new QueryError(
      `Spark cannot compare ${sqlTypeName(left!.type)} with ${sqlTypeName(right!.type)}.`,
    );
  return [castTo(left!, type, dialect), castTo(right!, type, dialect)];
}
