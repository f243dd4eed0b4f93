import type { Rule } from './rule.js';
import { aqeBlind } from './rules/aqe-blind.js';
import { hashCollision } from './rules/hash-collision.js';
import { hotKey } from './rules/hot-key.js';
import { joinExplosion } from './rules/join-explosion.js';
import { keyTypeMismatch } from './rules/key-type-mismatch.js';
import { lowCardinality } from './rules/low-cardinality.js';
import { memoryRisk } from './rules/memory-risk.js';
import { nullKey } from './rules/null-key.js';
import { partitionCount } from './rules/partition-count.js';
import { placeholderKey } from './rules/placeholder-key.js';
import { rangeJoin } from './rules/range-join.js';
import { singlePartition } from './rules/single-partition.js';
import { smallFiles } from './rules/small-files.js';
import { unevenInput } from './rules/uneven-input.js';
import { wideRows } from './rules/wide-rows.js';

/** In the order in which their findings are shown. */
export const RULES: readonly Rule[] = [
  singlePartition,
  hotKey,
  nullKey,
  placeholderKey,
  lowCardinality,
  hashCollision,
  wideRows,
  joinExplosion,
  rangeJoin,
  keyTypeMismatch,
  aqeBlind,
  partitionCount,
  unevenInput,
  smallFiles,
  memoryRisk,
];
