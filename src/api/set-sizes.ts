// collect_set sends each map task's distinct values across the shuffle. A hot key with five colours
// sends five values a task, and is no skew; one with a million items still ends in one task.
import type { Backend } from '../backends/backend.js';
import type { KeyValue } from '../contract/terms.js';
import { HOT_FACTOR } from '../diagnose/keys.js';
import type { KeyCount, Profile, ScanOptions } from '../profile/profile.js';
import {
  columnsHolding,
  isAggregation,
  usesAggregate,
  type Aggregate,
  type Condition,
  type Shuffle,
} from '../spark/shuffle.js';
import { sum, toSpread } from '../spark/statistics.js';
import type { Field, FlatType } from '../spark/types.js';

/** Each costs a pass over the data, so further hot keys are taken to have large sets. */
const MAX_KEYS_COUNTED = 3;
const MIN_HEAVY_ROWS = 100;
const NEGLIGIBLE_SHARE = 0.001;

function onlyKey(key: readonly Field[], value: KeyValue): Condition[] {
  return key.map((field, at) => {
    const part = value[at]!;
    return part === null
      ? { field, test: 'is null', values: [] }
      : { field, test: '=', values: [part] };
  });
}

/** Pairs of a map task and one of the aggregate's values, among a key's rows or among all. */
export type CountValues = (aggregate: Aggregate, key: KeyValue | null) => Promise<number>;

/** By a profile of the same rows with the value as their key. */
export function countingBy(
  backend: Pick<Backend, 'profile'>,
  { left }: Shuffle,
  scan: Omit<ScanOptions, 'isSettled'>,
): CountValues {
  return async (aggregate, key) => {
    const field = aggregate.field!;
    const byValue: Shuffle = {
      operation: 'aggregate',
      keyTypes: [field.type as FlatType],
      aggregates: [{ fn: 'count', field: null, as: 'count' }],
      left: {
        ...left,
        key: [field],
        selected: columnsHolding(left.table, [field]),
        where: [...left.where, ...(key ? onlyKey(left.key, key) : [])],
      },
    };
    const [profile] = await backend.profile([byValue], {
      ...scan,
      weigh: false,
      isSettled: () => true,
    });
    return sum(profile!.left.partials!.partitionRows);
  };
}

/** The profile, with each `collect-set` marked whose hot keys have few distinct values. */
export async function withSetSizes(profile: Profile, countValues: CountValues): Promise<Profile> {
  const { shuffle, left } = profile;
  if (
    profile.join ||
    !isAggregation(shuffle) ||
    shuffle.operation === 'apply' ||
    !usesAggregate(shuffle, 'collect-set')
  )
    return profile;
  // With few keys the median partition is empty, and a set as large as this is still no work.
  const heavyRows = Math.max(MIN_HEAVY_ROWS, HOT_FACTOR * toSpread(left.partitionRows).median);
  const heavy = left.top.filter(({ rows }) => rows.value > heavyRows);
  const isFew = (values: number, { rows }: KeyCount): boolean =>
    values <= Math.max(heavyRows, NEGLIGIBLE_SHARE * rows.value);
  const isSmall = async (aggregate: Aggregate): Promise<boolean> => {
    if (heavy.length === 0) return false;
    const inColumn = await countValues(aggregate, null);
    const unsettled = heavy.filter((key) => !isFew(inColumn, key));
    if (unsettled.length > MAX_KEYS_COUNTED) return false;
    for (const key of unsettled) {
      if (!isFew(await countValues(aggregate, key.value), key)) return false;
    }
    return true;
  };
  const aggregates: Aggregate[] = [];
  for (const one of shuffle.aggregates)
    aggregates.push(
      one.fn === 'collect-set' && (await isSmall(one)) ? { ...one, isSmallSet: true } : one,
    );
  return { ...profile, shuffle: { ...shuffle, aggregates } };
}
