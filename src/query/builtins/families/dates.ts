// The parts of dates and times, and arithmetic on them, in the session's time zone.
import { QueryError } from '../../span.js';
import { INT, sqlTypeName, STRING, type SqlType } from '../../sql-type.js';
import { constant, defaults, textOf } from '../arguments.js';
import type { Args, Builtin, Family } from '../builtin.js';
import { castTo } from '../cast.js';
import { widened } from '../coercion.js';
import { EXTRACTED, TIME_UNITS } from '../patterns/time-units.js';
import { decimal, isInterval } from '../type-classes.js';

const TIMESTAMP = 'timestamp|timestamp_ntz';
const SECONDS = decimal(8, 6);

const datePart: Builtin = { takes: 'date', gives: 'int' };
const timePart: Builtin = { takes: TIMESTAMP, gives: 'int' };
const sinceEpoch: Builtin = { takes: TIMESTAMP, gives: 'long' };
const zoneShift: Builtin = { takes: 'timestamp, string', gives: 'timestamp' };
const present = (gives: Builtin['gives']): Builtin => ({
  takes: '',
  gives,
  differs: 'It is the time at which skewdoc runs.',
});

const dayShift: Builtin = {
  takes: 'date, any',
  gives: 'date',
  coerce([date, days], dialect) {
    if (!/^(byte|short|int|string|void)$/.test(days!.type.kind))
      throw new QueryError(`A number of days must be an int, not ${sqlTypeName(days!.type)}.`);
    return [date!, castTo(days!, INT, dialect)];
  },
};

function withUnit([unit, ...rest]: Args): Args {
  const name = textOf(unit)?.toLowerCase() ?? '';
  if (TIME_UNITS.has(name)) return [constant(name), ...rest];
  throw new QueryError(`The unit must be one of ${[...TIME_UNITS.keys()].join(', ')}.`);
}

const extract: Builtin = {
  takes: 'string, any',
  synonyms: ['date_part', 'datepart'],
  gives: ([field]) => (textOf(field) === 'second' ? SECONDS : INT),
  limit: ([, value]) => (isInterval(value!.type) ? 'of an interval' : undefined),
  coerce([field, value], dialect) {
    const part = EXTRACTED.get(textOf(field)?.toLowerCase() ?? '');
    if (!part)
      throw new QueryError('The field to extract must be a literal such as YEAR, DOW or HOUR.');
    const { kind } = value!.type;
    if (!/^(date|string|void|timestamp.*|.* interval)$/.test(kind))
      throw new QueryError(`Spark cannot extract a field from ${sqlTypeName(value!.type)}.`);
    const isOfTime = /^(hour|minute|second)$/.test(part);
    const isKept = isInterval(value!.type) || (isOfTime && kind === 'timestamp_ntz');
    const type: SqlType = { kind: isOfTime ? 'timestamp' : 'date' };
    return [constant(part), isKept ? value! : castTo(value!, type, dialect)];
  },
  // Three fields have no function of their own.
  rewrite: ([field, value], _, call) =>
    /^(second|yearofweek|dayofweek_iso)$/.test(textOf(field)!) || isInterval(value!.type)
      ? undefined
      : call(textOf(field)!, value!),
};

export const DATES: Family = {
  current_date: { ...present('date'), synonyms: ['curdate'] },
  current_timestamp: { ...present('timestamp'), synonyms: ['now'] },
  localtimestamp: present('timestamp_ntz'),
  year: datePart,
  quarter: datePart,
  month: datePart,
  weekofyear: datePart,
  day: { ...datePart, synonyms: ['dayofmonth'] },
  dayofweek: datePart,
  weekday: datePart,
  dayofyear: datePart,
  dayname: { takes: 'date', gives: STRING, since: [4, 0] },
  monthname: { takes: 'date', gives: STRING, since: [4, 0] },
  hour: timePart,
  minute: timePart,
  second: timePart,
  extract,
  date_add: { ...dayShift, synonyms: ['dateadd'] },
  date_sub: dayShift,
  datediff: { takes: 'date, date', gives: 'int', synonyms: ['date_diff'] },
  add_months: { takes: 'date, int', gives: 'date' },
  months_between: {
    takes: 'timestamp, timestamp, boolean?',
    gives: 'double',
    coerce: defaults(2, true),
  },
  last_day: { takes: 'date', gives: 'date' },
  next_day: { takes: 'date, string', gives: 'date' },
  trunc: { takes: 'date, string', gives: 'date', literals: [1] },
  date_trunc: { takes: 'string, timestamp', gives: 'timestamp', literals: [0] },
  timestampadd: {
    takes: `string, long, ${TIMESTAMP}`,
    gives: (args) => args[2]!.type,
    coerce: withUnit,
  },
  timestampdiff: {
    takes: `string, ${TIMESTAMP}, ${TIMESTAMP}`,
    gives: 'long',
    coerce: ([unit, ...ends], dialect) => withUnit([unit!, ...widened(ends, dialect)]),
  },
  from_utc_timestamp: zoneShift,
  to_utc_timestamp: zoneShift,
  convert_timezone: {
    takes: 'string, any, timestamp_ntz?',
    gives: 'timestamp_ntz',
    coerce(given, dialect) {
      const [from, to, time] = given.length === 2 ? [constant(dialect.timeZone), ...given] : given;
      return [
        from!,
        castTo(to!, STRING, dialect),
        castTo(time!, { kind: 'timestamp_ntz' }, dialect),
      ];
    },
  },
  make_date: { takes: 'int, int, int', gives: 'date' },
  make_timestamp: {
    takes: 'any, any?, int?, int?, int?, numeric?, string?',
    gives: 'timestamp',
    coerce: (args, dialect) =>
      args.length < 6
        ? args
        : args.map((arg, at) =>
            at < 6 ? castTo(arg, at === 5 ? decimal(16, 6) : INT, dialect) : arg,
          ),
    limit: (args) => (args.length < 6 ? 'with fewer than six arguments' : undefined),
  },
  date_from_unix_date: { takes: 'int', gives: 'date' },
  unix_date: datePart,
  timestamp_seconds: { takes: 'numeric', gives: 'timestamp' },
  timestamp_millis: { takes: 'integral', gives: 'timestamp' },
  timestamp_micros: { takes: 'integral', gives: 'timestamp' },
  unix_seconds: sinceEpoch,
  unix_millis: sinceEpoch,
  unix_micros: sinceEpoch,
};
