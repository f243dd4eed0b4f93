import { texts, type CaseFamily } from '../case-family.js';
import { each, EDGES } from '../edge-values.js';

const UNITS = 'year, quarter, month, week, day, hour, minute, second, millisecond, microsecond';
const LEVELS =
  "'YEAR', 'quarter', 'mm', 'week', 'day', 'hour', 'minute', 'second', 'millisecond', 'x'";

const IN_ANY_ZONE = [
  ...each('_(ts)', 'year, day, hour, minute, second'),
  ...each('hour(_)', 'ntz, dt'),
  ...each('extract(_ from ts)', 'day, hour, second'),
  ...each('date_trunc(_, ts)', LEVELS),
  ...each("date_trunc('hour', _)", 'ntz, change'),
  ...each('timestampadd(_, n, change)', 'month, day, hour'),
  'timestampadd(day, n, ntz)',
  ...each('timestampdiff(_, ts, change)', 'month, day, hour'),
  'months_between(ts, change)',
  'make_timestamp(2024, 3, 10, n, 30, 1.5)',
  "convert_timezone('Asia/Tokyo', ntz)",
];

export const CASES: CaseFamily = {
  columns: {
    ...EDGES,
    date1: [
      'date',
      'null',
      ...texts('2024-01-31', '2023-02-28', '2021-01-03', '2018-12-31', '1500-03-01'),
    ],
    // Around the hours that Los Angeles skips and repeats.
    change: [
      'timestamp',
      ...texts(
        '2024-03-09 10:30:00',
        '2024-11-02 08:30:00',
        '2024-11-03 08:30:00',
        '2024-11-03 09:30:00',
      ),
      ...texts('2024-11-04 09:30:00', '2024-02-29 01:02:03'),
    ],
    n: ['int', 'null', '0', '1', '-1', '2', '13', '24', '31', '-400'],
    place: ['string', 'null', ...texts('UTC', '+05:30', 'Europe/Paris', 'PST', 'Nowhere')],
    dayword: ['string', 'null', ...texts('Mo', 'sun', 'SATURDAY', 'tues')],
    secs: ['decimal(10,7)', 'null', '0', '59.999999', '60', '60.5', '-1.0000001'],
  },
  cases: [
    ...IN_ANY_ZONE,
    ...each(
      '_(date1)',
      'year, quarter, month, weekofyear, dayofmonth, dayofweek, weekday, dayofyear',
    ),
    ...each('_(dt)', 'year, last_day, unix_date, dayname, monthname'),
    ...each('year(_)', 's, ntz, i, null'),
    ...each(
      'extract(_ from date1)',
      'year, yearofweek, qtr, mon, week, d, dow, dow_iso, doy, minute, sec, era',
    ),
    "date_part('YEARS', ts)",
    'extract(second from ntz)',
    ...each('_(date1, n)', 'date_add, dateadd, date_sub, add_months'),
    ...each('date_add(date1, _)', "tiny, big, '3', 1.5"),
    'date_add(ts, 1)',
    'datediff(dt, date1)',
    "date_diff(ts, '2024-01-01')",
    'months_between(dt, date1)',
    'months_between(ts, change, false)',
    'next_day(date1, dayword)',
    ...each('trunc(date1, _)', "'yyyy', 'QUARTER', 'mon', 'week', 'day', null"),
    "date_trunc('month', date1)",
    ...each('timestampadd(_, n, ts)', UNITS),
    'dateadd(day, n, date1)',
    ...each('timestampdiff(_, change, ts)', UNITS),
    'datediff(month, date1, dt)',
    'timestampdiff(hour, ntz, ts)',
    ...each('_(change, place)', 'from_utc_timestamp, to_utc_timestamp'),
    ...each("_(ts, 'America/Los_Angeles')", 'from_utc_timestamp, to_utc_timestamp'),
    "convert_timezone(place, 'America/Los_Angeles', ntz)",
    'make_date(2023, n, 29)',
    'make_date(n, 2, 29)',
    'make_date(2024, 1, n)',
    'make_timestamp(2024, 12, 31, 23, n, secs)',
    'make_timestamp(2024, 6, n, 1, 2, 3, place)',
    'date_from_unix_date(n)',
    ...each('timestamp_seconds(_)', 'i, secs, d2'),
    ...each('_(i)', 'timestamp_millis, timestamp_micros'),
    ...each('_(ts)', 'unix_seconds, unix_millis, unix_micros'),
    'datediff(current_date, to_date(now()))',
  ],
  zoned: IN_ANY_ZONE,
  random: ['current_date()', 'current_timestamp()', 'localtimestamp()', 'unix_timestamp()'],
};
