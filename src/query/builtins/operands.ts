// The casts that Spark puts on the operands of arithmetic, and the type of the result.
import { isAtLeast } from '../../spark/cluster.js';
import type { Dialect } from '../dialect.js';
import type { TypedExpr } from '../relation.js';
import { QueryError } from '../span.js';
import { DOUBLE, INT, LONG, sqlTypeName, type SqlType } from '../sql-type.js';
import type { Args } from './builtin.js';
import { castTo } from './cast.js';
import { besideDecimal, widerType } from './coercion.js';
import { decimalResult } from './decimal-types.js';
import {
  isDatetime,
  isFloating,
  isIntegral,
  isInterval,
  isNumeric,
  isTimestamp,
} from './type-classes.js';

type Pair = readonly [SqlType, SqlType];

const DATE: SqlType = { kind: 'date' };
const TIMESTAMP: SqlType = { kind: 'timestamp' };
const DAY_TIME: SqlType = { kind: 'day-time interval', isWholeDays: false };

const isLoose = ({ kind }: SqlType): boolean => kind === 'string' || kind === 'void';

function numberTypes(operator: string, a: SqlType, b: SqlType, dialect: Dialect): Pair | null {
  const read = (type: SqlType, other: SqlType): SqlType => {
    if (type.kind === 'string') return DOUBLE;
    if (type.kind !== 'void') return type;
    return isNumeric(other) ? other : operator === 'div' ? LONG : DOUBLE;
  };
  if (dialect.ansi && isLoose(a) && isLoose(b) && (a.kind === 'string' || b.kind === 'string'))
    return null;
  const [left, right] = [read(a, b), read(b, a)];
  if (!isNumeric(left) || !isNumeric(right)) return null;
  if (left.kind === 'decimal' && right.kind === 'decimal') return [left, right];
  const wider = widerType([left, right], dialect)!;
  if (operator === 'div') return isFloating(wider) ? null : [LONG, LONG];
  return operator === '/' ? [DOUBLE, DOUBLE] : [wider, wider];
}

/** A point in time on the left, moved by what is on the right. */
function shiftTypes(time: SqlType, by: SqlType, dialect: Dialect): Pair | null {
  if (by.kind === 'day-time interval') {
    if (isTimestamp(time) || (time.kind === 'date' && by.isWholeDays)) return [time, by];
    return time.kind === 'date' ? [TIMESTAMP, by] : time.kind === 'string' ? [time, by] : null;
  }
  if (by.kind === 'year-month interval') return isDatetime(time) ? [time, by] : null;
  const isDays = (isIntegral(by) && by.kind !== 'long') || (by.kind === 'string' && dialect.ansi);
  return time.kind === 'date' && (isDays || by.kind === 'void') ? [time, INT] : null;
}

function timeTypes(operator: string, a: SqlType, b: SqlType, dialect: Dialect): Pair | null {
  const factor = (type: SqlType): SqlType | null =>
    isNumeric(type) ? type : isLoose(type) ? DOUBLE : null;
  if (operator === '*' || operator === '/' || operator === 'div') {
    if (a.kind === b.kind) return isInterval(a) && operator === 'div' ? [a, b] : null;
    if (operator === 'div') return null;
    if (isInterval(a) && factor(b)) return [a, factor(b)!];
    return operator === '*' && isInterval(b) && factor(a) ? [factor(a)!, b] : null;
  }
  if (operator !== '+' && operator !== '-') return null;
  if (isInterval(a) && (b.kind === a.kind || b.kind === 'void'))
    return [a, b.kind === 'void' ? a : b];
  if (isInterval(b) && a.kind === 'void') return [b, b];
  if (operator === '+') {
    if (b.kind === 'void' && isAtLeast(dialect.cluster, 4, 0))
      return shiftTypes(a, DAY_TIME, dialect);
    const swapped = shiftTypes(b, a, dialect);
    return shiftTypes(a, b, dialect) ?? (swapped && [swapped[1], swapped[0]]);
  }
  if (b.kind === 'string' && !dialect.ansi) return null;
  const [left, right] = [isLoose(a) ? b : a, isLoose(b) ? a : b];
  if (!isDatetime(left) || !isDatetime(right)) return shiftTypes(a, b, dialect);
  const wider = widerType([left, right], dialect) ?? DATE;
  return [wider, wider];
}

export function operands(operator: string, [left, right]: Args, dialect: Dialect): TypedExpr[] {
  const beside = (value: TypedExpr, other: TypedExpr): TypedExpr =>
    dialect.ansi && value.type.kind === 'string' && isIntegral(other.type)
      ? castTo(value, LONG, dialect)
      : besideDecimal(value, other, dialect);
  const [a, b] = [beside(left!, right!), beside(right!, left!)];
  const types =
    numberTypes(operator, a.type, b.type, dialect) ?? timeTypes(operator, a.type, b.type, dialect);
  if (types) return [castTo(a, types[0], dialect), castTo(b, types[1], dialect)];
  throw new QueryError(
    `Spark cannot compute ${sqlTypeName(left!.type)} ${operator} ${sqlTypeName(right!.type)}. Cast one of them.`,
  );
}

/** Of operands that have been cast. */
export function arithmeticType(operator: string, [left, right]: Args, dialect: Dialect): SqlType {
  const [a, b] = [left!.type, right!.type];
  if (operator === 'div') return LONG;
  if (a.kind === 'decimal' && b.kind === 'decimal') return decimalResult(operator, a, b, dialect);
  if (isDatetime(a) && isDatetime(b))
    return { kind: 'day-time interval', isWholeDays: a.kind === 'date' };
  if (isInterval(a) && isInterval(b)) return widerType([a, b], dialect)!;
  if (operator === '+' || operator === '-') return isDatetime(b) || isInterval(a) ? b : a;
  const scaled = isInterval(b) ? b : a;
  return scaled.kind === 'day-time interval' ? DAY_TIME : scaled;
}
