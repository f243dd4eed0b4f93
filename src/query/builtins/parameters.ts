// Fits a call's arguments to a `takes` list, with Spark's implicit casts (ImplicitTypeCasts).
import type { Dialect } from '../dialect.js';
import type { TypedExpr } from '../relation.js';
import { QueryError } from '../span.js';
import { DOUBLE, INT, sqlTypeName, VOID, type SqlType } from '../sql-type.js';
import type { Args } from './builtin.js';
import { castTo } from './cast.js';
import {
  asDecimal,
  isDatetime,
  isFlat,
  isIntegral,
  isInterval,
  isNumeric,
} from './type-classes.js';

const elementOf = (choice: string): string | undefined => /^array<(.*)>$/.exec(choice)?.[1];

function accepts(choice: string, type: SqlType): boolean {
  const element = elementOf(choice);
  if (element) return type.kind === 'array' && accepts(element, type.element);
  if (choice === 'numeric') return isNumeric(type);
  if (choice === 'integral') return isIntegral(type);
  return choice === 'any' || choice === type.kind;
}

/** What a bare NULL becomes. */
function defaultType(choice: string): SqlType {
  const element = elementOf(choice);
  if (element) return { kind: 'array', element: defaultType(element) };
  const usual: Record<string, SqlType> = {
    numeric: DOUBLE,
    integral: INT,
    decimal: asDecimal(VOID),
    array: { kind: 'array', element: VOID },
    map: { kind: 'map', key: VOID, value: VOID },
    struct: { kind: 'struct', fields: [] },
    'day-time interval': { kind: 'day-time interval', isWholeDays: false },
  };
  return usual[choice] ?? ({ kind: choice } as SqlType);
}

function implicitType(choice: string, from: SqlType, dialect: Dialect): SqlType | null {
  const to = defaultType(choice);
  if (from.kind === 'void') return to;
  if (from.kind === 'array' && elementOf(choice)) {
    const element = implicitType(elementOf(choice)!, from.element, dialect);
    return element && { kind: 'array', element };
  }
  if (choice === 'integral') return null;
  if (from.kind === 'string')
    return isFlat(to) && (dialect.ansi || choice !== 'boolean') ? to : null;
  if (choice === 'string') return isFlat(from) || isInterval(from) ? to : null;
  if (isNumeric(from) && isNumeric(to)) return choice === 'decimal' ? asDecimal(from) : to;
  return isDatetime(from) && isDatetime(to) ? to : null;
}

function fitted(arg: TypedExpr, parameter: string, dialect: Dialect): TypedExpr | null {
  const choices = parameter.split('|');
  if (arg.type.kind === 'unknown' || choices.some((choice) => accepts(choice, arg.type)))
    return arg;
  const type = choices.map((choice) => implicitType(choice, arg.type, dialect)).find(Boolean);
  return type ? castTo(arg, type, dialect) : null;
}

export function shownName(name: string): string {
  return /^\w/.test(name) ? `${name}()` : `"${name}"`;
}

export function fitArguments(name: string, takes: string, args: Args, dialect: Dialect): Args {
  const parameters = takes.split(', ').filter(Boolean);
  const least = parameters.filter((parameter) => !/[?.]$/.test(parameter)).length;
  const most = takes.endsWith('...') ? Infinity : parameters.length;
  if (args.length < least || args.length > most) {
    const range = most === Infinity ? `at least ${least}` : `${least} to ${most}`;
    const noun = (most === Infinity ? least : most) === 1 ? 'argument' : 'arguments';
    throw new QueryError(
      `${shownName(name)} takes ${least === most ? least : range} ${noun}, not ${args.length}.`,
    );
  }
  return args.map((arg, at) => {
    const parameter = (parameters[at] ?? parameters.at(-1)!).replace(/[?.]+$/, '');
    const fit = fitted(arg, parameter, dialect);
    if (fit) return fit;
    throw new QueryError(
      `Argument ${at + 1} of ${shownName(name)} must be ${parameter.replaceAll('|', ' or ')}, not ${sqlTypeName(arg.type)}.`,
    );
  });
}
