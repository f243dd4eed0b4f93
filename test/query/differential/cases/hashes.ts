import { texts, type CaseFamily } from '../case-family.js';
import { each, EDGES, pairs } from '../edge-values.js';

const TEXT = 'Spark 天地 hashes 😁 every byte of a long string, stripe by stripe, to its very end.';
const VALUES =
  'flag, tiny, small, i, big, f, d, price, rate, amount, wide, whole, bytes, dt, ts, ntz';

export const CASES: CaseFamily = {
  columns: {
    ...EDGES,
    text: [
      'string',
      'null',
      ...texts(
        ...[0, 1, 2, 3, 4, 7, 8, 9, 20, 25, 26, 27, 58, 90].map((end) => TEXT.slice(0, end)),
      ),
      ...texts(TEXT.repeat(60)),
    ],
    nested: [
      'array<struct<a:array<string>,b:double>>',
      'null',
      'array(null)',
      "array(struct(array('a string of some length', null), 1.5), struct(null, -0.0D))",
    ],
  },
  cases: [
    ...pairs(
      '_(_)',
      'hash, xxhash64',
      `${VALUES}, text, list, pair, nested, null, 1, 'a', 1.5, lookup`,
    ),
    ...pairs('_(_)', 'hash, xxhash64', 'interval 1 day * tiny, interval 1 month * tiny'),
    ...each('_(i, text, 1L)', 'hash, xxhash64'),
    ...each('pmod(_(big), 200)', 'hash, xxhash64'),
    'hash()',
    'rand() between 0 and 1',
    'randn(1) between -10 and 10',
    'monotonically_increasing_id() >= 0',
  ],
  random: ['int(rand(7) * 10) + tiny', 'randn()', 'uuid()', 'monotonically_increasing_id()'],
};
