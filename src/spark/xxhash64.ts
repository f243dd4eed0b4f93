// Spark's XXH64 (XXH64.java). An int is hashed as its four bytes and a long as its eight, least
// significant first. A 64-bit value is two 32-bit halves, as a BigInt for each row is far slower.

type Prime = readonly [low: number, high: number];

const prime = (value: bigint): Prime => [
  Number(BigInt.asIntN(32, value)),
  Number(BigInt.asIntN(32, value >> 32n)),
];

const PRIME_1 = prime(0x9e3779b185ebca87n);
const PRIME_2 = prime(0xc2b2ae3d27d4eb4fn);
const PRIME_3 = prime(0x165667b19e3779f9n);
const PRIME_4 = prime(0x85ebca77c2b2ae63n);
const PRIME_5 = prime(0x27d4eb2f165667c5n);
const MINUS_PRIME_1 = prime(-0x9e3779b185ebca87n);
const STRIPE_BYTES = 32;
const LANE_TURNS = [1, 7, 12, 18];

/** A 64-bit number that changes in place, and wraps. */
class Long {
  low = 0;
  high = 0;

  set(low: number, high: number): this {
    this.low = low | 0;
    this.high = high | 0;
    return this;
  }

  add(low: number, high: number): this {
    const sum = (this.low >>> 0) + (low >>> 0);
    return this.set(sum, this.high + high + (sum > 0xffffffff ? 1 : 0));
  }

  plus(by: Prime): this {
    return this.add(by[0], by[1]);
  }

  times(by: Prime): this {
    const a0 = this.low & 0xffff;
    const a1 = this.low >>> 16;
    const b0 = by[0] & 0xffff;
    const b1 = by[0] >>> 16;
    const middle = a1 * b0 + a0 * b1 + ((a0 * b0) >>> 16);
    const carried = a1 * b1 + Math.floor(middle / 0x10000);
    return this.set(
      Math.imul(this.low, by[0]),
      carried + Math.imul(this.low, by[1]) + Math.imul(this.high, by[0]),
    );
  }

  xor({ low, high }: Long): this {
    return this.set(this.low ^ low, this.high ^ high);
  }

  /** To the left, by 1 to 31 bits. */
  rotate(by: number): this {
    const { low, high } = this;
    return this.set((low << by) | (high >>> (32 - by)), (high << by) | (low >>> (32 - by)));
  }
}

const [hash, word] = [new Long(), new Long()];
const lanes = LANE_TURNS.map(() => new Long());

function mixLong(low: number, high: number): void {
  word.set(low, high).times(PRIME_2).rotate(31).times(PRIME_1);
  hash.xor(word).rotate(27).times(PRIME_1).plus(PRIME_4);
}

function mixInt(value: number): void {
  hash.xor(word.set(value, 0).times(PRIME_1)).rotate(23).times(PRIME_2).plus(PRIME_3);
}

function begin(hashes: Int32Array, row: number, length: number): void {
  hash
    .set(hashes[2 * row]!, hashes[2 * row + 1]!)
    .plus(PRIME_5)
    .add(length, 0);
}

function finish(hashes: Int32Array, row: number): void {
  hash.set(hash.low ^ (hash.high >>> 1), hash.high).times(PRIME_2);
  hash.xor(word.set((hash.low >>> 29) | (hash.high << 3), hash.high >>> 29)).times(PRIME_3);
  hashes[2 * row] = hash.low ^ hash.high;
  hashes[2 * row + 1] = hash.high;
}

/** Each of these takes the row's seed from `hashes`, two words a row, and leaves its hash there. */
export function xxhashInt(value: number, hashes: Int32Array, row: number): void {
  begin(hashes, row, 4);
  mixInt(value);
  finish(hashes, row);
}

export function xxhashLong(low: number, high: number, hashes: Int32Array, row: number): void {
  begin(hashes, row, 8);
  mixLong(low, high);
  finish(hashes, row);
}

function mixStripes(
  bytes: Buffer,
  start: number,
  end: number,
  hashes: Int32Array,
  row: number,
): void {
  for (const lane of lanes) lane.set(hashes[2 * row]!, hashes[2 * row + 1]!);
  lanes[0]!.plus(PRIME_1).plus(PRIME_2);
  lanes[1]!.plus(PRIME_2);
  lanes[3]!.plus(MINUS_PRIME_1);
  for (let at = start, lane = 0; at < end; at += 8, lane = (lane + 1) % lanes.length) {
    word.set(bytes.readInt32LE(at), bytes.readInt32LE(at + 4)).times(PRIME_2);
    lanes[lane]!.add(word.low, word.high).rotate(31).times(PRIME_1);
  }
  hash.set(0, 0);
  for (let lane = 0; lane < lanes.length; lane++) {
    word.set(lanes[lane]!.low, lanes[lane]!.high).rotate(LANE_TURNS[lane]!);
    hash.add(word.low, word.high);
  }
  for (const lane of lanes)
    hash.xor(lane.times(PRIME_2).rotate(31).times(PRIME_1)).times(PRIME_1).plus(PRIME_4);
}

export function xxhashBytes(
  bytes: Buffer,
  start: number,
  end: number,
  hashes: Int32Array,
  row: number,
): void {
  let at = end - ((end - start) % STRIPE_BYTES);
  if (at > start) {
    mixStripes(bytes, start, at, hashes, row);
    hash.add(end - start, 0);
  } else begin(hashes, row, end - start);
  for (; at + 8 <= end; at += 8) mixLong(bytes.readInt32LE(at), bytes.readInt32LE(at + 4));
  for (; at + 4 <= end; at += 4) mixInt(bytes.readInt32LE(at));
  for (; at < end; at++) hash.xor(word.set(bytes[at]!, 0).times(PRIME_5)).rotate(11).times(PRIME_1);
  finish(hashes, row);
}
