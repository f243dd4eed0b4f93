// Columns of each type, with the values at which engines disagree.
import { texts, type CaseColumn } from './case-family.js';

const column = (type: string, values: string): CaseColumn => [
  type,
  'null',
  ...texts(...values.split('|')),
];

export const EDGES = {
  flag: column('boolean', 'true|false'),
  tiny: column('tinyint', '0|-1|7|127|-128'),
  small: column('smallint', '0|-3|300|32767|-32768'),
  i: column('int', '0|1|-1|7|-7|100000|2147483647|-2147483648'),
  j: column('int', '0|-1|3|-5|33|2147483647'),
  big: column(
    'bigint',
    '0|-7|10|3000000000|9007199254740993|9223372036854775807|-9223372036854775808',
  ),
  big2: column('bigint', '0|-1|3|4000000000'),
  f: column('float', '0|-0.0|1.5|-2.7|0.1|16777216|1e10|3.4028235e38|1e-5|NaN|-Infinity'),
  d: column(
    'double',
    '0|-0.0|1|-2.5|0.1|1.005|300.7|1e7|1.5e-4|3e9|123456789.125|1e19|1e300|NaN|Infinity',
  ),
  d2: column('double', '0|-3|0.7|NaN|-Infinity'),
  price: column('decimal(7,2)', '0|1|-2.5|0.05|7.35|99999.99|-99999.95'),
  rate: column('decimal(3,3)', '0|0.5|-0.007|0.999'),
  amount: column('decimal(18,4)', '0|-3|1234.5678|99999999999999.9999'),
  wide: column(
    'decimal(38,10)',
    '0|-1.28|0.0000000128|12345678901234567890.123456789|9999999999999999999999999999.9999999999',
  ),
  whole: column('decimal(38,0)', '0|3|-128|128|-99999999999999999999999999999999999999'),
  s: column('string', '|7|-7| 7 |1.5|1e2|abc|true|2024-02-29|3000000000'),
  bytes: ['binary', 'null', "X''", "X'37'", "X'ff00e5'", "X'68c3a96c6c6f2c20776f726c6421'"],
  dt: column('date', '1970-01-01|2024-02-29|2024-03-10|1969-12-31|0001-01-01|9999-12-31'),
  ts: column(
    'timestamp',
    '1970-01-01|1969-12-31 23:59:59.5|2024-01-31 01:02:03.000456|2024-03-09 10:30:00|2024-11-03 09:30:00|2100-01-01',
  ),
  ntz: column('timestamp_ntz', '1970-01-01|2024-03-10 02:30:00|2024-11-03 01:30:00.25'),
  list: [
    'array<int>',
    'null',
    'array()',
    'array(1, 2)',
    'array(1, null)',
    'array(1)',
    'array(300)',
  ],
  pair: [
    'struct<a:int,b:string>',
    'null',
    "struct(1, '2')",
    "struct(null, 'x')",
    'struct(1, null)',
  ],
  lookup: ['map<string,double>', 'null', 'map()', "map('1', 1e7, '2', null)"],
} satisfies Record<string, CaseColumn>;

/** A case for each pair, with `_` in `shape` standing for the first and then the second. */
export function pairs(shape: string, firsts: string, seconds: string): string[] {
  return firsts
    .split(/, /)
    .flatMap((first) =>
      seconds.split(/, /).map((second) => shape.replace(/\b_\b/, first).replace(/\b_\b/, second)),
    );
}

/** A case for each value, with `_` in `shape` standing for it. */
export function each(shape: string, values: string): string[] {
  return values.split(/, /).map((value) => shape.replace(/\b_\b/g, value));
}
