import { texts, type CaseFamily } from '../case-family.js';
import { each, EDGES } from '../edge-values.js';

/** Keeps all but the last digits, which the reference page says may differ for these functions. */
const nearly = (call: string) => `double(float(${call}))`;

export const CASES: CaseFamily = {
  columns: {
    ...EDGES,
    tie: [
      'double',
      ...texts(
        '0.5',
        '-1.5',
        '2.5',
        '2.675',
        '1.115',
        '-0.004',
        '0.49999999999999994',
        '25',
        '-350',
        '0.285',
      ),
    ],
    exact_tie: [
      'decimal(6,3)',
      '0.5',
      '-1.5',
      '2.5',
      '2.665',
      '2.675',
      '-0.025',
      '25',
      '-350',
      '999.999',
    ],
    long_tail: ['double', '445000.0005', '-12345.67890123425', '12345.67890123436'],
    power: ['double', '1', '2', '8', '27', '1000', '1024', '1e15', '-1'],
  },
  cases: [
    ...each('abs(_)', "tiny, i, big, f, d, price, s, null, interval '-3' day"),
    ...each('sign(_)', 'i, d, price'),
    ...['round', 'bround', 'floor', 'ceil'].flatMap((fn) => [
      ...each(`${fn}(_)`, 'i, big, f, d, tie, exact_tie, price, rate, whole, wide'),
      ...each(`${fn}(_, 2)`, 'i, tie, exact_tie, price, rate, wide'),
      ...each(`${fn}(_, -1)`, 'tiny, i, big, tie, exact_tie, rate'),
      `${fn}(exact_tie, -5)`,
    ]),
    ...each('round(_, 1)', 'f, d, s'),
    'round(d, -2)',
    ...each('_(long_tail, 10)', 'round, bround'),
    'round(whole, -1)',
    'floor(i, null)',
    'round(price, null)',
    'round(price / 3, 2)',
    'ceiling(s)',
    ...each('rint(_)', 'd, tie'),
    'width_bucket(d, 0, 10, j)',
    'width_bucket(tie, 3, d2, 4)',
    'factorial(i)',
    'pi()',
    'e()',
    ...each('_(d)', 'sqrt, expm1, log1p, degrees, radians'),
    ...each(
      '_(d)',
      'cbrt, exp, ln, log, log2, log10, sin, cos, tan, cot, sec, csc, asin, acos, atan, sinh, cosh, tanh',
    ).map(nearly),
    ...each('_(d, d2)', 'pow, log, atan2, hypot').map(nearly),
    ...each('floor(_(power))', 'log2, log10, cbrt, ln'),
    'floor(log(10, power))',
    'power(power, 2)',
    'pow(2, j)',
  ],
};
