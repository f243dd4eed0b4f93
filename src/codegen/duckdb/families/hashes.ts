import type { Spellings } from '../template.js';

export const HASHES: Spellings = {
  rand: 'random()',
};
