// Every family of functions, under its heading in the reference page.
import type { Family } from './builtin.js';
import { ARITHMETIC } from './families/arithmetic.js';
import { CONDITIONS } from './families/conditions.js';
import { CONVERSIONS } from './families/conversions.js';
import { HASHES } from './families/hashes.js';

export const SCALAR_FAMILIES: Readonly<Record<string, Family>> = {
  'Comparisons and conditions': CONDITIONS,
  'Arithmetic and bits': ARITHMETIC,
  Conversions: CONVERSIONS,
  'Hashes and random values': HASHES,
};
