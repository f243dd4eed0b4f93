// Spark's Murmur3 (Murmur3_x86_32.java). A key's hash starts at 42 and each column that is not
// null is hashed with the result so far as its seed. With 200 partitions, int 1 hashes to
// -559580957 and lands in partition 43; long 1 lands in 69; null stays at 42.

export const HASH_SEED = 42;

function hashStep(hash: number, word: number): number {
  let mixed = Math.imul(word, 0xcc9e2d51);
  mixed = Math.imul((mixed << 15) | (mixed >>> 17), 0x1b873593) ^ hash;
  return (Math.imul((mixed << 13) | (mixed >>> 19), 5) + 0xe6546b64) | 0;
}

function hashFinish(hash: number, byteLength: number): number {
  let mixed = hash ^ byteLength;
  mixed = Math.imul(mixed ^ (mixed >>> 16), 0x85ebca6b);
  mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
  return mixed ^ (mixed >>> 16);
}

export function hashInt(value: number, seed: number): number {
  return hashFinish(hashStep(seed, value), 4);
}

export function hashLong(low: number, high: number, seed: number): number {
  return hashFinish(hashStep(hashStep(seed, low), high), 8);
}

/** Unlike stock Murmur3, each trailing byte is sign-extended and takes a full step of its own. */
export function hashBytes(bytes: Uint8Array, start: number, end: number, seed: number): number {
  let hash = seed;
  let at = start;
  for (; at + 4 <= end; at += 4) {
    const word =
      bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24);
    hash = hashStep(hash, word);
  }
  for (; at < end; at++) hash = hashStep(hash, (bytes[at]! << 24) >> 24);
  return hashFinish(hash, end - start);
}

export function hashPartition(hash: number, partitions: number): number {
  const remainder = (hash % partitions) | 0;
  return remainder + ((remainder >> 31) & partitions);
}

/** Where a shuffle on (key, int salt) puts a key. Keys that are not salted have salt 0. */
export function saltedPartition(keyHash: number, salt: number, partitions: number): number {
  return hashPartition(hashInt(salt, keyHash), partitions);
}
