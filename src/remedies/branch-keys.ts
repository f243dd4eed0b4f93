import type { ScaledKey } from '../diagnose/scaled-profile.js';
import { keyId } from '../spark/shuffle.js';
import type { Branch } from './plan.js';

/** The keys that each branch takes. */
export function keysByBranch(
  branches: readonly Branch[],
  keys: readonly ScaledKey[],
): (readonly ScaledKey[])[] {
  if (branches.length === 1) return [keys];
  const takers = branches.map(({ rows }) => {
    if (rows.kind !== 'keys') return (key: ScaledKey) => rows.kind === 'rest' || key.hasNull;
    const named = new Set(rows.keys.map(keyId));
    return (key: ScaledKey) => named.has(keyId(key.value));
  });
  const taken = branches.map((): ScaledKey[] => []);
  for (const key of keys) taken[takers.findIndex((takes) => takes(key))]!.push(key);
  return taken;
}
