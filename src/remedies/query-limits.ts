// Why a strategy cannot be used on a query's shuffle: it would change the result, or SQL has no way
// to write it.
import type { StrategyId } from '../contract/terms.js';
import { isTooSmallToAdvise, topRowsLimit } from '../diagnose/query-shapes.js';
import { comparesInVain } from '../diagnose/rules/range-join.js';
import type { ScaledProfile } from '../diagnose/scaled-profile.js';
import { whyUnmergeable } from '../spark/merging.js';
import {
  isKeyless,
  joinContext,
  makesFolders,
  windowDivision,
  type Shuffle,
} from '../spark/shuffle.js';

/** Why no key of this window can be divided, and what to do instead. */
export function windowRefusal(shuffle: Shuffle): string | null {
  const division = windowDivision(shuffle);
  return division?.kind === 'refused' ? division.reason : null;
}

/** Null where nothing about the query stands in the way. */
export function refusalInQuery(id: StrategyId, scaled: ScaledProfile): string | null {
  const { shuffle } = scaled;
  const { context, operation } = shuffle;
  if (!context) return null;
  const dividesKeys = id === 'salt' || id === 'isolate';
  const undivided = windowRefusal(shuffle);
  const isNullSafe = Boolean(joinContext(shuffle)?.isNullSafe);
  // Spark hashes the null of a `<=>` as a stand-in and a flag, so only `=` leaves one in a key.
  const isNotIn = isNullSafe && context.nullFlags.length === 0;
  const unmergeable = whyUnmergeable(context.aggregates);
  const refusals: [boolean, string][] = [
    [id === 'prune', "Spark has already pushed the query's filters and columns down."],
    [
      id === 'nulls' && isNullSafe && (isNotIn || !scaled.keys.some((key) => key.hasNull)),
      'Nulls decide matches in this join, so setting them aside would change the result.',
    ],
    [
      dividesKeys && isNotIn,
      'Under NOT IN a null meets the rows of every key, so no key can be handled apart. If nulls do not matter, write NOT EXISTS.',
    ],
    [dividesKeys && unmergeable !== null, unmergeable!],
    [dividesKeys && undivided !== null, undivided!],
    [
      id === 'salt' && context.isMerge,
      "A MERGE's target cannot be copied, and each copy of a source row that matches nothing would be inserted.",
    ],
    [
      isKeyless(shuffle) && id !== 'bin' && !(id === 'isolate' && operation === 'window'),
      'There is no key to spread, place or set aside.',
    ],
    [topRowsLimit(scaled) !== null, 'Each map task already sends only its top rows of a key.'],

    [
      id !== 'format' && Boolean(context.target?.ownsShuffle),
      "The table's format adds this shuffle itself, so only its settings change it.",
    ],
    [id === 'partitioner', 'SQL has no way to name a partitioner.'],
    [
      dividesKeys && operation === 'write' && !makesFolders(shuffle),
      "The query asks for each key's rows in one task.",
    ],
  ];
  return refusals.find(([holds]) => holds)?.[1] ?? null;
}

/** Why a strategy that would keep the result is still not advised. Null if there is no such cause. */
export function futilityInQuery(id: StrategyId, scaled: ScaledProfile): string | null {
  const { shuffle } = scaled;
  if (isTooSmallToAdvise(scaled)) return 'Too few rows cross this shuffle for a remedy to matter.';
  const movesOn = shuffle.context?.feedsWholeKeys && joinContext(shuffle)?.isPartitioningReused;
  const savesWork = id === 'dedupe' || (id === 'bin' && comparesInVain(scaled));
  return movesOn && id !== 'repartition' && !savesWork
    ? 'A later step needs all rows of a key, so the hot rows would only move to its shuffle.'
    : null;
}
