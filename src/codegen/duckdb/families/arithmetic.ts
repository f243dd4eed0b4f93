import type { Spellings } from '../template.js';

export const ARITHMETIC: Spellings = {
  '+': '$0 + $1',
  '-': '$0 - $1',
  '*': '$0 * $1',
  '/': '$0 / $1',
  '%': '$0 % $1',
  pmod: '($0 % $1 + $1) % $1',
  negative: '-($0)',
};
