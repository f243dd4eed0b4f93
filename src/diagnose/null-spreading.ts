// From Spark 4.3 a setting deals the null keys that an outer or anti join keeps over all partitions.

import type { Figure } from '../profile/figure.js';
import type { KeyCount, Profile, SideProfile } from '../profile/profile.js';
import { hashPartition } from '../spark/hash.js';
import { keepsUnmatched } from '../spark/join-rules.js';
import type { Settings } from '../spark/settings.js';
import { SIDE_NAMES, type Side, type SideName } from '../spark/shuffle.js';
import { maximum, sum } from '../spark/statistics.js';
import { divided } from './ratios.js';

interface Pile {
  readonly hash: number;
  readonly amount: number;
}

function levelled(amounts: readonly number[], piles: readonly Pile[]): number[] {
  const left = [...amounts];
  for (const { hash, amount } of piles) {
    const at = hashPartition(hash, left.length);
    left[at] = Math.max(0, left[at]! - amount);
  }
  const moved = sum(amounts) - sum(left);
  const dealtBefore = (at: number): number => Math.round((moved * at) / left.length);
  return left.map((amount, at) => amount + dealtBefore(at + 1) - dealtBefore(at));
}

/** The largest of levelled amounts. Any error of the sample stays in proportion. */
function largestOf(amounts: readonly number[], before: Figure): Figure {
  return divided(before, Math.max(1, before.value) / Math.max(1, maximum(amounts)));
}

function spreadSide(side: SideProfile): SideProfile {
  const nulls = side.top.filter(({ value }) => value.includes(null));
  const piles = (weigh: (key: KeyCount) => number): Pile[] =>
    nulls.map((key) => ({ hash: key.hash, amount: key.rows.value * weigh(key) }));
  const partitionRows = levelled(
    side.partitionRows,
    piles(() => 1),
  );
  const emptied = new Set(nulls.map(({ hash }) => hashPartition(hash, partitionRows.length)));
  return {
    ...side,
    partitionRows,
    largestPartitionRows: largestOf(partitionRows, side.largestPartitionRows),
    partitionBytes:
      side.partitionBytes &&
      levelled(
        side.partitionBytes,
        piles((key) => key.rowBytes ?? side.width.rowBytes),
      ),
    heavyPartitions: side.heavyPartitions.filter(({ partition }) => !emptied.has(partition)),
  };
}

/** The profile as Spark shuffles it under these settings. */
export function withNullKeysSpread(profile: Profile, { spreadsNullKeys }: Settings): Profile {
  if (!spreadsNullKeys || !profile.join || profile.shuffle.inQuery?.broadcast) return profile;
  const { shuffle, join } = profile;
  const names = SIDE_NAMES.filter(
    (name) => keepsUnmatched(shuffle.how, name) && !shuffle[name].spreadsNullKeys,
  );
  if (names.length === 0) return profile;
  const marked = (name: SideName): Side =>
    names.includes(name) ? { ...shuffle[name], spreadsNullKeys: true } : shuffle[name];
  const nulls = join.keys.filter(({ value }) => value.includes(null));
  const partitionOutputRows = levelled(
    join.partitionOutputRows,
    nulls.map(({ hash, outputRows }) => ({ hash, amount: outputRows.value })),
  );
  return {
    ...profile,
    shuffle: { ...shuffle, left: marked('left'), right: marked('right') },
    left: names.includes('left') ? spreadSide(profile.left) : profile.left,
    join: {
      ...join,
      right: names.includes('right') ? spreadSide(join.right) : join.right,
      keys: join.keys.filter((key) => !nulls.includes(key)),
      partitionOutputRows,
      largestPartitionOutputRows: largestOf(partitionOutputRows, join.largestPartitionOutputRows),
    },
  };
}
