// `GROUP BY window(ts, '1 hour')`, as Catalyst's TimeWindowing spells it out: a column named window.
import { filtered, literalOf, newAttribute, passed, projected } from '../build.js';
import { castTo } from '../builtins/cast.js';
import type { Attribute, Relation, TypedExpr } from '../relation.js';
import { QueryError } from '../span.js';
import { LONG, STRING, type SqlType } from '../sql-type.js';
import { intervalOfText } from '../sql/intervals.js';
import { MAX_GROUPING_SETS } from '../sql/limits.js';
import type { Call, Expression, GroupBy } from '../sql/syntax.js';
import { outputOf } from '../walk.js';
import { keysOf } from './grouping-sets.js';
import type { Scope } from './scope.js';
import { applied } from './typing.js';

const TIMESTAMP: SqlType = { kind: 'timestamp' };

export function timeWindowOf(groupBy: GroupBy | undefined): Call | undefined {
  return keysOf(groupBy?.elements ?? []).find(
    (key): key is Call => key.kind === 'call' && key.name === 'window',
  );
}

function microsOf(duration: Expression): bigint {
  const interval =
    duration.kind === 'string' ? intervalOfText(duration.text, duration.span) : undefined;
  if (interval?.kind === 'literal' && interval.type.kind === 'day-time interval')
    return BigInt(interval.text!);
  throw new QueryError(
    "window() takes durations of days or less, in quotes, such as '1 hour'.",
    duration.span,
  );
}

/** A row is in several windows where they slide by less than their length. */
export function withTimeWindow(
  input: Relation,
  { args: [time, ...durations], span }: Call,
  scope: Scope,
): { relation: Relation; column: Attribute } {
  const { session } = scope;
  const [length = 0n, slide = length, offset = 0n] = durations.map(microsOf);
  if (
    !time ||
    durations.length > 3 ||
    slide <= 0n ||
    slide > length ||
    length / slide > MAX_GROUPING_SETS
  )
    throw new QueryError(
      `window() takes a time, a length, and a slide of at most that length and at least 1/${MAX_GROUPING_SETS} of it.`,
      span,
    );
  const call = (fn: string, ...args: TypedExpr[]): TypedExpr => applied(session, fn, args, span);
  const long = (value: bigint): TypedExpr => literalOf(String(value), LONG);
  const value = session.expression(time, scope);
  if (value.type.kind === 'timestamp_ntz')
    throw new QueryError(
      'window() is not read on a TIMESTAMP_NTZ. Cast it to TIMESTAMP.',
      time.span,
    );
  const instant = castTo(value, TIMESTAMP, session.dialect);
  const micros = call('unix_micros', instant);
  const lastStart = call('-', micros, call('pmod', call('-', micros, long(offset)), long(slide)));
  const windows = Array.from({ length: Number((length + slide - 1n) / slide) }, (_, at) => {
    const edge = (after: bigint): TypedExpr =>
      call('timestamp_micros', call('+', lastStart, long(after - BigInt(at) * slide)));
    return call(
      'named_struct',
      literalOf('start', STRING),
      edge(0n),
      literalOf('end', STRING),
      edge(length),
    );
  });
  const child = filtered(input, [call('isnotnull', instant)]);
  const kept = outputOf(input);
  const column = { ...newAttribute('window', windows[0]!.type), span };
  if (windows.length === 1)
    return {
      relation: projected(child, [...kept.map(passed), { as: column, value: windows[0]! }]),
      column,
    };
  const projections = windows.map((window) => [...kept, window]);
  const end: TypedExpr = { kind: 'member', args: [column], index: 1, type: TIMESTAMP };
  const copies: Relation = { kind: 'expand', child, projections, output: [...kept, column], span };
  return {
    relation: filtered(copies, length % slide === 0n ? [] : [call('<', instant, end)]),
    column,
  };
}
