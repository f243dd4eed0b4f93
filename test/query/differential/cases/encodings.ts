import { texts, type CaseFamily } from '../case-family.js';
import { each, EDGES } from '../edge-values.js';

export const CASES: CaseFamily = {
  columns: {
    ...EDGES,
    word: ['string', 'null', ...texts('', 'Spark', 'é😀', 'x'.repeat(57), 'y'.repeat(130))],
    digits: [
      'string',
      'null',
      ...texts('', '0', 'F', 'ff0A', ' 101 ', '-10', '12z', 'é', '9223372036854775808'),
      ...texts('-9223372036854775809', '18446744073709551615', '18446744073709551616'),
    ],
    base: ['int', 'null', '2', '10', '16', '36', '-10', '37'],
    packed: [
      'string',
      'null',
      ...texts('', 'YQ==', 'YQ', 'YW\r\nJj', 'Y', 'YQ=', 'YWI=', 'YQ==YQ', '-_'),
    ],
    bits: ['int', 'null', '0', '224', '256', '384', '512', '1'],
  },
  cases: [
    ...each('_(word)', 'md5, sha1, sha, crc32, hex, base64'),
    ...each('_(bytes)', 'md5, sha1, crc32, hex, base64'),
    'md5(i)',
    'sha2(word, bits)',
    'sha2(word, 256)',
    ...each('hex(_)', 'i, big, price'),
    'unhex(digits)',
    ...each('bin(_)', 'tiny, big'),
    ...each('conv(digits, _, base)', '10, 16'),
    'conv(digits, base, 10)',
    'conv(substring(md5(word), 1, 15), 16, 10)',
    'unbase64(packed)',
    "encode(word, 'utf-8')",
    "decode(bytes, 'UTF-8')",
    "decode(i, 1, 'one', null, 'none', 'other')",
    "decode(i, 7, 'seven')",
  ],
};
