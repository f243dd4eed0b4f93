// The parts of dates and times, and ways to make them.
import { isFloating, isIntegral } from '../../../query/builtins/type-classes.js';
import type { Dialect } from '../../../query/dialect.js';
import type { TypedExpr } from '../../../query/relation.js';
import type { SqlType } from '../../../query/sql-type.js';
import { isTimeZone, UTC } from '../../../spark/time-zone.js';
import { printCast } from '../cast.js';
import { fail, failOrNull } from '../failure.js';
import { floorDivided, unlessNull } from '../idioms.js';
import { dateOfDays, daysOfDate } from '../literals.js';
import { fill, literalText, type Spelling, type Spellings } from '../template.js';
import { clockOf, instantOf } from '../time-zone.js';

/** A timestamp without a zone already is what the clocks show. */
export function zoneOf(type: SqlType, { timeZone }: Dialect): string {
  return type.kind === 'timestamp' ? timeZone : UTC;
}

/** Null where there is no such day. */
export function validDate(year: string, month: string, day: string): string {
  const inMonth =
    'CASE WHEN $2 BETWEEN 1 AND day(last_day(make_date($0, $1, 1))) THEN make_date($*) END';
  const template = `CASE WHEN $1 BETWEEN 1 AND 12 AND $0 BETWEEN -5000000 AND 5000000 THEN ${inMonth} END`;
  return fill(template, year, month, day);
}

/** A query has one dialect, so all its stages see one present. */
const startTimes = new WeakMap<Dialect, number>();

function now(dialect: Dialect): string {
  if (!startTimes.has(dialect)) startTimes.set(dialect, Date.now());
  return `epoch_ms(${startTimes.get(dialect)})`;
}

const ofClock =
  (fn: string): Spelling =>
  ({ args, dialect }) =>
    `${fn}(${clockOf('$0', zoneOf(args[0]!.type, dialect))})`;

/** `slot` holds the zone, which may differ from row to row. */
function shifted(
  time: string,
  to: 'clock' | 'instant',
  args: readonly TypedExpr[],
  slot: number,
): string {
  const zone = literalText(args[slot]);
  if (zone !== null && isTimeZone(zone)) return (to === 'clock' ? clockOf : instantOf)(time, zone);
  return `make_timestamp(spark_to_${to}(epoch_us(${time}), spark_zone($${slot})))`;
}

const makeTimestamp: Spelling = ({ args, dialect }) => {
  const isTime = '$3 BETWEEN 0 AND 23 AND $4 BETWEEN 0 AND 59 AND $5 BETWEEN 0 AND 60';
  const micros = '($3 * 60 + $4) * CAST(60000000 AS BIGINT) + CAST($5 * 1000000 AS BIGINT)';
  const clock = `CASE WHEN ${isTime} THEN ${validDate('$0', '$1', '$2')} + to_microseconds(${micros}) END`;
  const instant = args[6] ? shifted(clock, 'instant', args, 6) : instantOf(clock, dialect.timeZone);
  const invalid = failOrNull(dialect, 'make_timestamp() has no such time');
  return unlessNull(args.length, `coalesce(${instant}, ${invalid})`);
};

const timestampSeconds: Spelling = ({ args: [seconds], type, dialect }) => {
  const from = seconds!.type;
  if (isIntegral(from)) return 'make_timestamp(CAST($0 AS BIGINT) * 1000000)';
  const cast = printCast('$0', from, type, dialect);
  if (isFloating(from)) return `CASE WHEN isfinite($0) THEN ${cast} END`;
  const tooFine = fail('timestamp_seconds() would have to round', '$0');
  return `CASE WHEN $0 <> round($0, 6) THEN ${tooFine} ELSE ${cast} END`;
};

export const DATES: Spellings = {
  current_date: ({ dialect }) => clockOf(now(dialect), dialect.timeZone),
  current_timestamp: ({ dialect }) => now(dialect),
  localtimestamp: ({ dialect }) => clockOf(now(dialect), dialect.timeZone),
  year: 'year($0)',
  quarter: 'quarter($0)',
  month: 'month($0)',
  weekofyear: 'weekofyear($0)',
  day: 'day($0)',
  dayofweek: 'dayofweek($0) + 1',
  weekday: 'isodow($0) - 1',
  dayofyear: 'dayofyear($0)',
  dayname: "strftime($0, '%a')",
  monthname: "strftime($0, '%b')",
  hour: ofClock('hour'),
  minute: ofClock('minute'),
  second: ofClock('second'),
  extract: (use) => {
    const field = literalText(use.args[0]);
    if (field !== 'second') return field === 'yearofweek' ? 'isoyear($1)' : 'isodow($1)';
    return `microsecond(${clockOf('$1', zoneOf(use.args[1]!.type, use.dialect))}) * 0.000001`;
  },
  from_utc_timestamp: ({ args }) => unlessNull(1, shifted('$0', 'clock', args, 1)),
  to_utc_timestamp: ({ args }) => unlessNull(1, shifted('$0', 'instant', args, 1)),
  convert_timezone: ({ args }) =>
    unlessNull(3, shifted(shifted('$2', 'instant', args, 0), 'clock', args, 1)),
  make_date: ({ dialect }) =>
    unlessNull(
      3,
      `coalesce(${validDate('$0', '$1', '$2')}, ${failOrNull(dialect, 'make_date() has no such day')})`,
    ),
  make_timestamp: makeTimestamp,
  date_from_unix_date: dateOfDays('$0'),
  unix_date: daysOfDate('$0'),
  timestamp_seconds: timestampSeconds,
  timestamp_millis: 'make_timestamp(CAST($0 AS BIGINT) * 1000)',
  timestamp_micros: 'make_timestamp(CAST($0 AS BIGINT))',
  unix_seconds: floorDivided('epoch_us($0)', 1_000_000),
  unix_millis: floorDivided('epoch_us($0)', 1000),
  unix_micros: 'epoch_us($0)',
};
