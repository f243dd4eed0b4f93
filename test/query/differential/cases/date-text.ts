import { texts, type CaseFamily } from '../case-family.js';
import { each, EDGES } from '../edge-values.js';

const PRINTED = texts(
  'yyyy-MM-dd HH:mm:ss.SSS',
  "y yy M MMM MMMM LL d D DD DDD E EEEE Q QQ QQQ 'at' 100%",
  "a h hh H k K m s S SSSSSSSSS ''",
  'X XX XXX x xxx Z',
  '',
);

/** Each pattern, with a text that fits it and some that nearly do. */
const PARSED = {
  'yyyy-MM-dd': ['2024-02-29', '2023-02-29', '2024-13-01', '2024-00-10', '1500-03-01', 'soon', ''],
  yyyyMMdd: ['20240310', '20240431'],
  yyyyMM: ['202403', '202413'],
  'd/M/yy': ['1/2/99', '01/12/00', '32/1/24'],
  'dd MMM yyyy': ['05 jan 2024', '05 DEC 2024', '05 Foo 2024'],
  'MMMM d, yyyy h:mm a': [
    'March 10, 2024 2:30 AM',
    'May 1, 2024 12:00 am',
    'May 1, 2024 12:05 PM',
    'May 1, 2024 13:05 PM',
  ],
  'yyyy-DDD': ['2024-366', '2023-366'],
  'HH:mm': ['23:59', '24:00', '01:60'],
  'yyyy-MM-dd HH:mm:ss.SSS': [
    '2024-11-03 01:30:00.5',
    '2024-11-03 01:30:00.123',
    '2024-11-03 01:30:60.000',
  ],
  "yyyy-MM-dd'T'HH:mm:ssXXX": [
    '2024-01-01T01:02:03Z',
    '2024-01-01T01:02:03-05:30',
    '2024-01-01T01:02:03',
  ],
  'yyyyMMddHHmmss Z': ['20240101010203 +0100', '20240101010203 -0030'],
};

const parsing = (fn: string) =>
  texts(...Object.keys(PARSED)).map((pattern, at) => `${fn}(text${at}, ${pattern})`);

const IN_ANY_ZONE = [
  ...PRINTED.map((pattern) => `date_format(ts, ${pattern})`),
  ...each("date_format(_, 'yyyyMMdd HH')", 'dt, ntz'),
  'from_unixtime(i)',
  ...parsing('to_timestamp'),
  ...each('unix_timestamp(_)', 'dt, ts, ntz, stamp'),
  ...each('to_date(_)', 'ts, stamp'),
  ...each("to_date(_, 'yyyy')", 'ts, dt'),
  ...each('to_timestamp(_)', 'stamp, dt, ntz, i'),
  "to_timestamp_ntz(stamp, 'yyyy-MM-dd HH:mm:ss')",
];

export const CASES: CaseFamily = {
  columns: {
    ...EDGES,
    stamp: ['string', 'null', ...texts('2024-03-10 02:30:00', '1969-12-31 23:59:59', 'x')],
    day_number: ['int', '20240229', '20230229'],
    ...Object.fromEntries(
      Object.values(PARSED).map((values, at) => [
        `text${at}`,
        ['string', 'null', ...texts(...values)],
      ]),
    ),
  },
  cases: [
    ...IN_ANY_ZONE,
    'date_format(ts, null)',
    "date_format(stamp, 'yyyy-MM')",
    "from_unixtime(i / 1000, 'HH')",
    ...parsing('to_date'),
    "to_date(day_number, 'yyyyMMdd')",
    'to_date(stamp, null)',
    ...each("_(text0, 'yyyy-MM-dd')", 'try_to_date, try_to_timestamp, to_unix_timestamp'),
    ...each('_(stamp)', 'try_to_date, try_to_timestamp, to_timestamp_ntz, to_timestamp_ltz'),
  ],
  zoned: IN_ANY_ZONE,
};
