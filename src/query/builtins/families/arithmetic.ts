// Arithmetic on numbers, times and intervals, and operations on bits.
import type { Builtin, Family } from '../builtin.js';
import { widened } from '../coercion.js';
import { arithmeticType, operands } from '../operands.js';

const arithmetic = (operator: string): Builtin => ({
  takes: 'any, any',
  coerce: (args, dialect) => operands(operator, args, dialect),
  gives: (args, dialect) => arithmeticType(operator, args, dialect),
});

const SIGNED = 'numeric|year-month interval|day-time interval';
const bitwise: Builtin = { takes: 'integral, integral', gives: 'first', coerce: widened };
const shift: Builtin = { takes: 'int|long, int', gives: 'first' };

export const ARITHMETIC: Family = {
  '+': arithmetic('+'),
  '-': arithmetic('-'),
  '*': arithmetic('*'),
  '/': arithmetic('/'),
  '%': { ...arithmetic('%'), synonyms: ['mod'] },
  div: arithmetic('div'),
  pmod: arithmetic('pmod'),
  try_add: arithmetic('+'),
  try_subtract: arithmetic('-'),
  try_multiply: arithmetic('*'),
  try_divide: arithmetic('/'),
  try_mod: { ...arithmetic('%'), since: [4, 0] },
  negative: { takes: SIGNED, gives: 'first' },
  positive: { takes: SIGNED, gives: 'first', rewrite: ([value]) => value },
  '&': bitwise,
  '|': bitwise,
  '^': bitwise,
  '~': { takes: 'integral', gives: 'first' },
  shiftleft: { ...shift, synonyms: ['<<'] },
  shiftright: { ...shift, synonyms: ['>>'] },
  shiftrightunsigned: { ...shift, synonyms: ['>>>'] },
  bit_count: { takes: 'integral|boolean', gives: 'int' },
  bit_get: { takes: 'integral, int', gives: 'byte', synonyms: ['getbit'] },
};
