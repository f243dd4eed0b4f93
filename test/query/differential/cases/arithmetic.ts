import type { CaseFamily } from '../case-family.js';
import { each, EDGES, pairs } from '../edge-values.js';

const OPERANDS = [
  ['tiny', 'tiny'],
  ['i', 'j'],
  ['big', 'big2'],
  ['f', 'j'],
  ['f', 'f'],
  ['d', 'd2'],
  ['price', 'rate'],
  ['price', 'j'],
  ['price', '3'],
  ['-7', 'price'],
  ['price', '2e0'],
  ['amount', 'amount'],
  ['wide', 'price'],
  ['whole', 'wide'],
  ['i', '200'],
  ['i', '0'],
  ['i', 'null'],
  ['s', '2'],
  ['s', '2.5'],
  ['s', 's'],
  ['flag', '1'],
];
const SPANS =
  "interval 1 day, interval 36 hours, interval 13 months, interval '1 02:03:04' day to second";

export const CASES: CaseFamily = {
  columns: { ...EDGES, factor: ['double', 'null', '0', '-1.5', '0.3'] },
  cases: [
    ...OPERANDS.flatMap(([a, b]) => [
      ...each(`${a} _ ${b}`, '+, -, *, /, %, div'),
      `pmod(${a}, ${b})`,
    ]),
    ...['i, j', 'big, big2', 'whole, wide', 'd, d2'].flatMap((operands) =>
      each(`_(${operands})`, 'try_add, try_subtract, try_multiply, try_divide, try_mod, mod'),
    ),
    ...each('- _', 'tiny, i, big, d, price, s'),
    ...each('positive(_)', 'i, s'),
    'amount * (1 - rate) * (1 + price)',
    'whole * whole',
    'whole + whole',
    'wide * wide',
    'price / rate / amount',
    ...pairs('_ + _', 'dt, ts, ntz', `${SPANS}, 1, tiny, null`),
    ...pairs(
      '_ - _',
      'dt, ts, ntz',
      `${SPANS}, 1, dt, date'2000-01-01', timestamp'2000-01-01', '2000-01-01'`,
    ),
    '1 + dt',
    'dt + 1L',
    'interval 1 month + ts',
    "'2024-01-01' + interval 1 day",
    ...pairs('_ * _', 'interval 1 day, interval 5 months', 'tiny, rate, factor'),
    ...pairs('_ / _', 'interval 1 day, interval 5 months', 'tiny, rate, factor'),
    'dt + tiny * interval 1 day',
    "(dt - date'2000-01-01') / interval 7 days",
    "(dt - date'2000-01-01') div interval 7 days",
    "(dt - date'2000-01-01') + interval 1 hour",
    '-(interval 1 month * tiny)',
    ...pairs('_ _', 'i &, i |, i ^', 'j, big2'),
    ...each('~ _', 'tiny, big'),
    ...pairs('_(_, j)', 'shiftleft, shiftright, shiftrightunsigned', 'tiny, i, big'),
    ...each('bit_count(_)', 'flag, tiny, i, big'),
    ...each('bit_get(_, j)', 'tiny, i, big'),
    'd & 1',
  ],
  zoned: [
    ...pairs('_ + _', 'dt, ts, ntz', SPANS),
    ...each("_ - timestamp'2024-01-01'", 'dt, ts'),
    'ts - interval 25 hours',
  ],
};
