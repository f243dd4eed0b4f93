// A range's values as numbers, in their own order and whatever the session's time zone.
import type { Bins, RangeUnit } from '../../spark/bins.js';
import { opposite } from '../../spark/join-rules.js';
import type { SideName } from '../../spark/shuffle.js';
import { literalOf } from '../build.js';
import { resolveCall, resolveCast } from '../builtins/index.js';
import { isIntegral } from '../builtins/type-classes.js';
import type { Dialect } from '../dialect.js';
import type { TypedExpr } from '../relation.js';
import { INT, LONG, STRING } from '../sql-type.js';
import type { Bound } from './bounds.js';
import type { Axis, JoinRange } from './find-range.js';
import { DOUBLE_ROUNDOFF } from './offsets.js';

/** Among texts that start so, the order of the text is that of the dates. */
const ISO_DATE = '^[0-9]{4}-[0-9]{2}-[0-9]{2}';
/** Below this, doubles hold whole numbers and their sums exactly. */
const EXACT_LIMIT = 2 ** 51;
const SHOWN_DIGITS = 4;

export function unitOf(axis: Axis): RangeUnit {
  if (axis === 'number') return 'number';
  return axis === 'date' || axis === 'string' ? 'day' : 'second';
}

/** Null for null, and for text that starts with no date. */
export function positionOf(value: TypedExpr, axis: Axis, dialect: Dialect): TypedExpr {
  const call = (fn: string, ...args: TypedExpr[]): TypedExpr => resolveCall(fn, args, dialect);
  switch (axis) {
    case 'number':
      return value;
    case 'date':
      return call('unix_date', value);
    case 'timestamp':
      return call('unix_seconds', value);
    case 'timestamp_ntz': {
      // unix_seconds would read it in the session's zone, where a skipped hour upsets the order.
      const elapsed = call('-', value, literalOf('1970-01-01 00:00:00', value.type));
      return resolveCast(elapsed, LONG, false, dialect);
    }
    case 'string': {
      const start = call('regexp_extract', value, literalOf(ISO_DATE, STRING), literalOf(0, INT));
      return call('unix_date', resolveCast(start, { kind: 'date' }, true, dialect));
    }
  }
}

export function hasWholePositions({ axis, left, right }: JoinRange): boolean {
  const ends = [left.from, left.to, right.from, right.to];
  return axis !== 'number' || ends.every(({ value }) => isIntegral(value.type));
}

function roundedUp(value: number): number {
  const step = 10 ** (Math.floor(Math.log10(Math.abs(value) || 1)) + 1 - SHOWN_DIGITS);
  return Number(((Math.floor(value / step) + 2) * step).toPrecision(SHOWN_DIGITS + 1));
}

/** Rounding matters only among the bins, as all beyond them share the outer two. */
function safeReach({ reach, roundoff, constants }: Bound, axis: Axis, { min, max }: Bins): number {
  if (constants === 0 && reach === 0 && roundoff === 0) return 0;
  // Seconds are cut towards 1970 there, which makes the first one twice as long.
  if (axis !== 'number') return Math.ceil(reach) + (axis === 'timestamp_ntz' && reach < 0 ? 1 : 0);
  const size = Math.max(-min, max) + constants;
  if (roundoff === 0 && size < EXACT_LIMIT) return reach;
  return roundedUp(reach + size * Math.max(roundoff, DOUBLE_ROUNDOFF));
}

/** How far a side's rows reach before their start and after their end. One side takes all of it. */
export function marginsOf(
  range: JoinRange,
  side: SideName,
  copied: readonly SideName[],
  bins: Bins,
): { before: number; after: number } {
  if (side !== copied.at(-1)) return { before: 0, after: 0 };
  const reachOf = (name: SideName): number => safeReach(range[name].bound, range.axis, bins);
  return { before: reachOf(side), after: reachOf(opposite(side)) };
}
