// Sorts row numbers by one digit of one column at a time, then each run of ties by the next. For
// (2, "b"), (1, "z"), (2, "a") the first column gives rows 1, 0, 2; only 0 and 2 look at the second.
import { copyWords } from './copy.js';
import type { SortKey } from './order.js';
import { IntBuffer, type Rows } from './rows.js';
import { firstLevel, loadDigits, nextLevel, NO_LEVEL, type Span } from './sort-digits.js';

/** The order, the digits, and a second copy of both. */
export const SORT_BYTES_PER_ROW = 16;
const INSERTION_ROWS = 24;
const MAX_RADIX_BITS = 12;

const digitScratch = new IntBuffer();
const spareDigits = new IntBuffer();
const spareOrder = new IntBuffer();
const buckets = new Int32Array(1 << MAX_RADIX_BITS);

function insertionSort({ order, digits, from, to }: Span): void {
  for (let next = from + 1; next < to; next++) {
    const digit = digits[next]!;
    const row = order[next]!;
    let at = next;
    for (; at > from && digits[at - 1]! > digit; at--) {
      digits[at] = digits[at - 1]!;
      order[at] = order[at - 1]!;
    }
    digits[at] = digit;
    order[at] = row;
  }
}

function radixPass(source: Span, target: Span, least: number, shift: number, bits: number): void {
  const { order, digits, from, to } = source;
  const { order: nextOrder, digits: nextDigits } = target;
  const mask = (1 << bits) - 1;
  buckets.fill(0, 0, mask + 1);
  for (let at = from; at < to; at++) buckets[((digits[at]! - least) >>> shift) & mask]!++;
  for (let bucket = 0, start = from; bucket <= mask; bucket++) {
    const size = buckets[bucket]!;
    buckets[bucket] = start;
    start += size;
  }
  for (let at = from; at < to; at++) {
    const digit = digits[at]!;
    const place = buckets[((digit - least) >>> shift) & mask]!++;
    nextDigits[place] = digit;
    nextOrder[place] = order[at]!;
  }
}

/** Like Spark's radix sort, it skips the bits that are the same in every row; false if all are. */
function radixSort(span: Span): boolean {
  const { digits, from, to } = span;
  let least = digits[from]!;
  let most = least;
  for (let at = from + 1; at < to; at++) {
    const digit = digits[at]!;
    if (digit < least) least = digit;
    if (digit > most) most = digit;
  }
  if (least === most) return false;
  const bits = 32 - Math.clz32(most - least);
  const passes = Math.ceil(bits / Math.min(MAX_RADIX_BITS, 32 - Math.clz32(to - from)));
  const bitsPerPass = Math.ceil(bits / passes);
  let source = span;
  let target: Span = { order: spareOrder.take(to), digits: spareDigits.take(to), from, to };
  for (let shift = 0; shift < bits; shift += bitsPerPass) {
    radixPass(source, target, least, shift, bitsPerPass);
    [source, target] = [target, source];
  }
  if (source === span) return true;
  copyWords(source.order, from, span.order, from, to - from);
  copyWords(source.digits, from, digits, from, to - from);
  return true;
}

function invert({ digits, from, to }: Span): void {
  for (let at = from; at < to; at++) digits[at] = ~digits[at]!;
}

function endOfTie(digits: Int32Array, from: number, to: number): number {
  const digit = digits[from]!;
  let end = from + 1;
  while (end < to && digits[end] === digit) end++;
  return end;
}

function numberRows(order: Int32Array, count: number): void {
  for (let row = 0; row < count; row++) order[row] = row;
}

/** The row numbers in sorted order, in `scratch`. There is at least one key. */
export function sortRows(rows: Rows, keys: readonly SortKey[], scratch: IntBuffer): Int32Array {
  const { count } = rows;
  const order = scratch.take(count);
  numberRows(order, count);
  const digits = digitScratch.take(count);
  const span: Span = { order, digits, from: 0, to: count };
  const vectors = keys.map(({ column }) => rows.vectors[column]!);
  // Four numbers for each run of ties: from, to, key and level.
  const pending = count > 1 ? [0, count, 0, firstLevel(vectors[0]!)] : [];
  while (pending.length > 0) {
    const asked = pending.pop()!;
    const key = pending.pop()!;
    const to = (span.to = pending.pop()!);
    const from = (span.from = pending.pop()!);
    const vector = vectors[key]!;
    const { descending } = keys[key]!;
    const level = loadDigits(vector, asked, span);
    if (descending) invert(span);
    let mayDiffer = true;
    if (to - from <= INSERTION_ROWS) insertionSort(span);
    else mayDiffer = radixSort(span);
    const isLastKey = key === keys.length - 1;
    if (isLastKey && level > 0 && level === vector.width) continue;
    for (let start = from, end; start < to; start = end) {
      end = mayDiffer ? endOfTie(digits, start, to) : to;
      if (end - start === 1) continue;
      const next = nextLevel(vector, level, descending ? ~digits[start]! : digits[start]!);
      if (next !== NO_LEVEL) pending.push(start, end, key, next);
      else if (!isLastKey) pending.push(start, end, key + 1, firstLevel(vectors[key + 1]!));
    }
  }
  return order;
}
