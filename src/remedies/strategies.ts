import type { StrategyId } from '../contract/terms.js';
import { aqe } from './strategies/aqe.js';
import { bin } from './strategies/bin.js';
import { broadcast } from './strategies/broadcast.js';
import { combine } from './strategies/combine.js';
import { dedupe } from './strategies/dedupe.js';
import { format } from './strategies/format.js';
import { isolate } from './strategies/isolate.js';
import { nulls } from './strategies/nulls.js';
import { partitioner } from './strategies/partitioner.js';
import { prune } from './strategies/prune.js';
import { range } from './strategies/range.js';
import { repartition } from './strategies/repartition.js';
import { salt } from './strategies/salt.js';
import type { Strategy } from './strategy.js';

/** In the order in which they are applied when combined: each sees what the earlier ones left. */
export const STRATEGIES: readonly Strategy[] = [
  prune,
  repartition,
  dedupe,
  nulls,
  isolate,
  broadcast,
  combine,
  salt,
  bin,
  range,
  partitioner,
  format,
  aqe,
];

export function getStrategy(id: StrategyId): Strategy {
  return STRATEGIES.find((strategy) => strategy.id === id)!;
}
