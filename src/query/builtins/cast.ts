// Which casts Spark allows (Cast.scala), and the casts of literals that need no engine.
import { ColumnBuilder } from '../../data/columns/column-builder.js';
import { pushText, valueText } from '../../data/columns/values.js';
import { castText } from '../../spark/cast-text.js';
import type { FlatType } from '../../spark/types.js';
import { isCall, literalOf } from '../build.js';
import type { Dialect } from '../dialect.js';
import type { TypedExpr } from '../relation.js';
import { QueryError } from '../span.js';
import { sameSqlType, sqlTypeName, type SqlType } from '../sql-type.js';
import {
  holds,
  innerTypes,
  isDatetime,
  isFlat,
  isFloating,
  isIntegral,
  isInterval,
  isNumeric,
} from './type-classes.js';

function canCast(from: SqlType, to: SqlType, isStrict: boolean): boolean {
  if (from.kind === 'void' || from.kind === 'unknown' || to.kind === 'unknown') return true;
  if (to.kind === 'string') return true;
  const [sources, targets] = [innerTypes(from), innerTypes(to)];
  if (from.kind === to.kind)
    return (
      sources.length === targets.length &&
      sources.every((source, at) => canCast(source, targets[at]!, isStrict))
    );
  if (from.kind === 'string') return isFlat(to) || isInterval(to);
  const isExact = (type: SqlType): boolean => isNumeric(type) && !isFloating(type);
  if (isInterval(from) || isInterval(to)) return isExact(from) || isExact(to);
  if (isDatetime(from) && isDatetime(to)) return true;
  if (to.kind === 'binary') return !isStrict && isIntegral(from);
  const either = (kind: string): boolean => from.kind === kind || to.kind === kind;
  if (isNumeric(from) && isNumeric(to)) return true;
  if ((isNumeric(from) || isNumeric(to)) && (either('boolean') || either('timestamp'))) return true;
  if (isStrict) return false;
  if (from.kind === 'date') return isNumeric(to) || to.kind === 'boolean';
  return either('boolean') && either('timestamp');
}

/** Spark's cast of a string, spelled as in a KeyValue. Null where the cast fails. */
export function castString(
  text: string,
  to: FlatType,
  isStrict: boolean,
  timeZone: string,
): string | null {
  const zoned: FlatType = to.kind === 'timestamp' ? { kind: 'timestamp', zone: timeZone } : to;
  const plain = castText(text, { kind: 'string' }, zoned, isStrict);
  const column = new ColumnBuilder(to, 1);
  return pushText(column, plain) ? valueText(column.finish(), 0) : null;
}

/** The literal that a cast of a literal gives, if it is sure to succeed; otherwise `expr`. */
export function foldCast(expr: TypedExpr, dialect: Dialect): TypedExpr {
  if (expr.kind !== 'cast') return expr;
  const [value, to] = [foldCast(expr.args[0], dialect), expr.type];
  if (value.kind !== 'literal') return expr;
  if (value.text === null) return literalOf(null, to);
  const from = value.type;
  const readsAsText =
    from.kind === 'string' ||
    (isNumeric(from) &&
      !isFloating(from) &&
      (isNumeric(to) || (isIntegral(from) && to.kind === 'string'))) ||
    (from.kind === 'date' && isDatetime(to));
  if (!readsAsText || !isFlat(to)) return expr;
  const text = castString(value.text, to, true, dialect.timeZone);
  // A KeyValue's spelling has no negative zero.
  if (text === '0' && isFloating(to) && value.text.includes('-')) return expr;
  return text === null ? expr : { ...value, text, type: to };
}

/** Spark's casts of an interval depend on its units, which are known here only for a difference. */
function castOf(value: TypedExpr, type: SqlType, isTry: boolean): TypedExpr {
  const from = value.type;
  const hasInterval = (whole: SqlType): boolean =>
    holds(whole, 'day-time interval') || holds(whole, 'year-month interval');
  const hasKnownUnits =
    from.kind === 'day-time interval' &&
    (from.isWholeDays || (isCall(value, '-') && isDatetime(value.args[0]!.type)));
  if (
    from.kind === 'void' ||
    hasInterval(from) === hasInterval(type) ||
    (hasKnownUnits && isIntegral(type))
  )
    return { kind: 'cast', args: [value], type, ...(isTry && { isTry }) };
  const reason = `skewdoc cannot cast ${sqlTypeName(from)} to ${sqlTypeName(type)}. Count with datediff() or unix_timestamp(), or multiply an interval by a number.`;
  return { kind: 'opaque', args: [value], type, reason };
}

/** A cast as the user writes it. It is not folded, as Spark types a literal in ways of its own. */
export function resolveCast(
  value: TypedExpr,
  type: SqlType,
  isTry: boolean,
  dialect: Dialect,
): TypedExpr {
  if (sameSqlType(value.type, type)) return value;
  if (!canCast(value.type, type, isTry || dialect.ansi)) {
    const when = !isTry && canCast(value.type, type, false) ? ' while ANSI mode is on' : '';
    throw new QueryError(
      `Spark cannot cast ${sqlTypeName(value.type)} to ${sqlTypeName(type)}${when}.`,
    );
  }
  if (value.kind === 'literal' && value.text === null) return { ...value, type };
  return castOf(value, type, isTry);
}

/** A cast that Spark adds by itself. A literal stays a literal. */
export function castTo(value: TypedExpr, type: SqlType, dialect: Dialect): TypedExpr {
  if (sameSqlType(value.type, type)) return value;
  return foldCast(castOf(value, type, false), dialect);
}
