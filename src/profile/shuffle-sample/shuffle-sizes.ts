// Decides whose rows are worth measuring. Only joins and writes are split by their bytes.
import type { Context } from '../../pool/context.js';
import type { Cluster } from '../../spark/cluster.js';
import { resolveSettings } from '../../spark/settings.js';
import { listSides, type Side } from '../../spark/shuffle.js';
import { sum } from '../../spark/statistics.js';
import { sideProfiles, type KeyCount, type Profile, type SideProfile } from '../profile.js';
import type { SampledTable } from './measure-shuffle.js';

const MOST_KEYS = 16;
/** With fewer rows a key is rare, however small the table. */
const LEAST_ROWS = 20;

/** The shuffled keys that have half as many rows as a mean partition, or more. */
export function hotKeys({ top, partitionRows }: SideProfile, { dropsNullKeys }: Side): KeyCount[] {
  const least = Math.max(LEAST_ROWS, sum(partitionRows) / partitionRows.length / 2);
  return top
    .filter(({ rows, value }) => rows.value >= least && !(dropsNullKeys && value.includes(null)))
    .slice(0, MOST_KEYS);
}

/** `tables` has one for each side. */
export async function withShuffleSizes(
  profile: Profile,
  tables: readonly SampledTable[],
  cluster: Cluster,
  { signal }: Context,
): Promise<Profile> {
  const { shuffle } = profile;
  if (shuffle.operation !== 'join' && shuffle.operation !== 'write') return profile;
  const hashing = { keyTypes: shuffle.keyTypes, ansi: resolveSettings(cluster).ansi };
  const sides = sideProfiles(profile);
  for (const [at, side] of listSides(shuffle).entries()) {
    const keys = hotKeys(sides[at]!, side);
    if (keys.length === 0) continue;
    const { measureShuffle } = await import('./measure-shuffle.js');
    sides[at] = await measureShuffle(sides[at]!, keys, side, tables[at]!, hashing, signal);
  }
  const left = sides[0]!;
  return profile.join
    ? { ...profile, left, join: { ...profile.join, right: sides[1]! } }
    : { ...profile, left };
}
