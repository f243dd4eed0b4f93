import type { Spellings } from '../template.js';

export const HASHES: Spellings = {
  hash: 'spark_hash($*)',
  xxhash64: 'spark_xxhash64($*)',
  rand: 'random()',
  // The Box-Muller transform.
  randn: 'sqrt(-2 * ln(1 - random())) * cos(2 * pi() * random())',
  uuid: 'uuid()',
  monotonically_increasing_id: 'spark_next_id()',
};
