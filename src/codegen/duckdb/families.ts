import { ARITHMETIC } from './families/arithmetic.js';
import { CONDITIONS } from './families/conditions.js';
import { HASHES } from './families/hashes.js';
import type { Spellings } from './template.js';

export const SPELLINGS: Spellings = {
  ...CONDITIONS,
  ...ARITHMETIC,
  ...HASHES,
};
