// Each copies `source[rows[from]]` up to `source[rows[to]]` to the target's rows from `first` on.
// They are apart so that each is compiled for one kind of array.
import { copyBytes } from './copy.js';

/** Which rows go where. With `hasGaps`, row -1 stands for null. */
interface Picks {
  readonly rows: Int32Array;
  readonly from: number;
  readonly to: number;
  readonly first: number;
  readonly hasGaps: boolean;
}

export function gatherFlags(
  source: Uint8Array | null,
  target: Uint8Array,
  { rows, from, to, first }: Picks,
): void {
  for (let i = from, at = first; i < to; i++, at++) {
    const row = rows[i]!;
    target[at] = row < 0 ? 1 : source === null ? 0 : source[row]!;
  }
}

export function gatherInts(source: Int32Array, target: Int32Array, picks: Picks): void {
  const { rows, to, first } = picks;
  let [i, at] = [picks.from, first];
  // Four loads before their stores let the cache misses overlap.
  for (; !picks.hasGaps && i + 4 <= to; i += 4, at += 4) {
    const a = source[rows[i]!]!;
    const b = source[rows[i + 1]!]!;
    const c = source[rows[i + 2]!]!;
    const d = source[rows[i + 3]!]!;
    target[at] = a;
    target[at + 1] = b;
    target[at + 2] = c;
    target[at + 3] = d;
  }
  for (; i < to; i++, at++) target[at] = rows[i]! < 0 ? 0 : source[rows[i]!]!;
}

export function gatherPairs(source: BigInt64Array, target: BigInt64Array, picks: Picks): void {
  const { rows, to, first } = picks;
  let [i, at] = [picks.from, first];
  for (; !picks.hasGaps && i + 4 <= to; i += 4, at += 4) {
    const a = source[rows[i]!]!;
    const b = source[rows[i + 1]!]!;
    const c = source[rows[i + 2]!]!;
    const d = source[rows[i + 3]!]!;
    target[at] = a;
    target[at + 1] = b;
    target[at + 2] = c;
    target[at + 3] = d;
  }
  for (; i < to; i++, at++) {
    if (rows[i]! < 0) target[at] = 0n;
    else target[at] = source[rows[i]!]!;
  }
}

/** Returns where the last value ends, which may be too large for the target to hold. */
export function gatherOffsets(
  source: Int32Array,
  target: Int32Array,
  { rows, from, to, first }: Picks,
): number {
  let end = target[first]!;
  for (let i = from, at = first + 1; i < to; i++, at++) {
    const row = rows[i]!;
    if (row >= 0) end += source[row + 1]! - source[row]!;
    target[at] = end;
  }
  return end;
}

export function gatherText(
  source: DataView,
  starts: Int32Array,
  target: DataView,
  offsets: Int32Array,
  { rows, from, to, first }: Picks,
): void {
  for (let i = from, at = first + 1, start = offsets[first]!; i < to; i++, at++) {
    const end = offsets[at]!;
    if (end > start) copyBytes(source, starts[rows[i]!]!, target, start, end - start);
    start = end;
  }
}
