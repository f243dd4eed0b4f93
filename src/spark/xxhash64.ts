// Spark's XXH64 (XXH64.java), on unsigned 64-bit values. An int is hashed as its four bytes and a
// long as its eight, least significant first.

const PRIME_1 = 0x9e3779b185ebca87n;
const PRIME_2 = 0xc2b2ae3d27d4eb4fn;
const PRIME_3 = 0x165667b19e3779f9n;
const PRIME_4 = 0x85ebca77c2b2ae63n;
const PRIME_5 = 0x27d4eb2f165667c5n;

const wrap = (value: bigint): bigint => BigInt.asUintN(64, value);
const rotate = (value: bigint, by: bigint): bigint => wrap(value << by) | (value >> (64n - by));
const round = (lane: bigint, word: bigint): bigint =>
  wrap(rotate(wrap(lane + wrap(word * PRIME_2)), 31n) * PRIME_1);
const withLong = (hash: bigint, word: bigint): bigint =>
  wrap(wrap(rotate(hash ^ round(0n, word), 27n) * PRIME_1) + PRIME_4);
const withInt = (hash: bigint, word: number): bigint =>
  wrap(wrap(rotate(hash ^ wrap(BigInt(word >>> 0) * PRIME_1), 23n) * PRIME_2) + PRIME_3);

function finish(hash: bigint): bigint {
  const once = wrap((hash ^ (hash >> 33n)) * PRIME_2);
  const twice = wrap((once ^ (once >> 29n)) * PRIME_3);
  return twice ^ (twice >> 32n);
}

export function xxhashInt(value: number, seed: bigint): bigint {
  return finish(withInt(wrap(seed + PRIME_5 + 4n), value));
}

export function xxhashLong(low: number, high: number, seed: bigint): bigint {
  const value = wrap(BigInt(high) << 32n) | BigInt(low >>> 0);
  return finish(withLong(wrap(seed + PRIME_5 + 8n), value));
}

/** Of whole stripes of 32 bytes. */
function hashStripes(bytes: Buffer, start: number, end: number, seed: bigint): bigint {
  const lanes = [seed + PRIME_1 + PRIME_2, seed + PRIME_2, seed, seed - PRIME_1].map(wrap);
  for (let at = start, lane = 0; at < end; at += 8, lane = (lane + 1) % 4)
    lanes[lane] = round(lanes[lane]!, bytes.readBigUInt64LE(at));
  const sum = [1n, 7n, 12n, 18n].reduce((total, by, at) => total + rotate(lanes[at]!, by), 0n);
  return lanes.reduce(
    (hash, lane) => wrap((hash ^ round(0n, lane)) * PRIME_1 + PRIME_4),
    wrap(sum),
  );
}

export function xxhashBytes(bytes: Buffer, start: number, end: number, seed: bigint): bigint {
  let at = end - ((end - start) % 32);
  let hash = at > start ? hashStripes(bytes, start, at, seed) : seed + PRIME_5;
  hash = wrap(hash + BigInt(end - start));
  for (; at + 8 <= end; at += 8) hash = withLong(hash, bytes.readBigUInt64LE(at));
  for (; at + 4 <= end; at += 4) hash = withInt(hash, bytes.readInt32LE(at));
  for (; at < end; at++)
    hash = wrap(rotate(hash ^ wrap(BigInt(bytes[at]!) * PRIME_5), 11n) * PRIME_1);
  return finish(hash);
}
