import { texts, type CaseFamily } from '../case-family.js';
import { each, EDGES, pairs } from '../edge-values.js';

const FLAT = 'flag, tiny, i, big, f, d, price, wide, s, bytes, dt, ts, ntz';
const TARGETS = 'boolean, tinyint, int, bigint, float, double, decimal(6,1), string, binary, date';

const strings = (values: string) => ['string', 'null', ...texts(...values.split('|'))] as const;

export const CASES: CaseFamily = {
  columns: {
    ...EDGES,
    number: strings(
      '0|-0|+5|007|\t12\n|1.|.5|-.|.|-1.99|99999.95|99999.94|1e3|1E-2|1e400|-0.0|-0e0|1d|2.5f|0x10|0x1p3|1_000|1,000|1 2|-|128|2147483648|9223372036854775807|9223372036854775808|NaN|nan|inf|-Infinity|١٢|N/A|null|x1|0.05|-12.349999|12.95|-0.04|0.1234567890123456789|16777217',
    ),
    word: strings('t|TRUE| yes |Y|1|f|No|n|0|2|on|'),
    time: strings(
      '2024|2024-3|2024-3-1|2024-02-30|2024-13-01| 2024-03-01 |2024-03-01T|2024-03-01 junk|2024-03-01x|20240301|03/01/2024|0001-01-01|+12345-01-01|-0044-03-15|2024-03-10 02:30:00|2024-11-03T01:30:00|2024-03-01 1:2:3|2024-03-01 13|2024-03-01 13:05|2024-03-01 24:00:00|2024-03-01 13:05:06.1234567|2024-03-01T13:05:06.5Z|2024-03-01 13:05:06+05:30|2024-03-01 13:05:06 Europe/Paris|2024-03-01 13:05:06 Mars|infinity|',
    ),
    seconds: ['double', 'null', '0', '-1.5', '1700000000.123456', "'NaN'"],
    ancient: ['date', "'-0044-03-15'", "'0000-01-01'", "'+12345-01-01'", "'1582-10-10'"],
    printed: [
      'double',
      '0.001',
      '9.99e-4',
      '9999999.5',
      '1e21',
      '4.9e-324',
      '1234567890123456789',
      '36028797018963976',
      '-1e15',
    ],
    single: [
      'float',
      '0.001',
      '9999999',
      '123456789',
      '1234567890123',
      '1.4e-45',
      '0.3',
      '1234.567',
      '2154434.75',
      '1048576.25',
    ],
  },
  cases: [
    ...pairs('cast(_ as _)', FLAT, TARGETS),
    ...pairs(
      'cast(_ as _)',
      'flag, i, seconds, price, dt, ts, ntz, time',
      'timestamp, timestamp_ntz',
    ),
    ...pairs(
      'try_cast(_ as _)',
      'big, d, wide, ts, number, dt',
      'smallint, bigint, decimal(6,1), string',
    ),
    ...pairs(
      'cast(_ as _)',
      'number',
      'tinyint, int, bigint, float, double, decimal(6,1), decimal(38,20)',
    ),
    ...pairs('cast(_ as _)', 'd, f, whole, rate', 'decimal(38,2), decimal(2,2), decimal(20,18)'),
    ...each(
      'cast(_ as string)',
      'rate, whole, ancient, timestamp(ancient), printed, single, list, pair, lookup, null',
    ),
    ...each('cast(_ as double)', 'amount, whole, rate'),
    ...each('cast(_ as bigint)', 'dt - date"2000-01-01", ts - timestamp"2000-01-01"'),
    ...each('cast(list as array<_>)', 'string, tinyint, double, date'),
    ...each('cast(_ as int)', "'12', '1.9', 1.9, 'x', 3000000000, true, null"),
    ...each(
      '_(s)',
      'boolean, tinyint, smallint, int, bigint, float, double, decimal, binary, date, timestamp',
    ),
    'string(i)',
    'cast(small as binary)',
    'cast(word as boolean)',
    'cast(time as date)',
    'try_cast(time as date)',
    'try_cast(time as timestamp)',
    'try_cast(list as array<tinyint>)',
    'cast(pair as struct<b:string,a:int>)',
    'cast(pair as struct<a:int>)',
    'cast(lookup as map<binary,string>)',
    'cast(list as int)',
    'cast(1.25 as decimal(2,1))',
    'cast(0.1 as float)',
    ...each(
      '_',
      "1Y, -1S, 2147483648, 1.50, 1e2, 1.5F, 12BD, .5, 'it\\'s $0', X'00ff', date'2024-02-29'",
    ),
    "timestamp'2024-02-29 01:02:03.5'",
    "'a\\0b'",
  ],
  zoned: [
    ...pairs('cast(_ as _)', 'time, dt, ts, ntz', 'timestamp, timestamp_ntz, date, string'),
    "cast('2024-07-01 12:00:00' as timestamp) < ts",
    "cast(date'2024-07-01' as timestamp)",
    "cast(timestamp'2024-07-01 12:00:00' as bigint)",
  ],
};
