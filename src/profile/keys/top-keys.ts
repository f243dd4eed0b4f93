import { compareKeys, type PackedKeys } from './packed-keys.js';

/** The value that `count` of them reach, by Hoare's selection; sorting 100,000 would show. */
function cutOff(amounts: Float64Array, count: number): number {
  const values = amounts.slice();
  const wanted = values.length - count;
  for (let low = 0, high = values.length - 1; low < high;) {
    const pivot = values[(low + high) >> 1]!;
    let [left, right] = [low, high];
    while (left <= right) {
      while (values[left]! < pivot) left++;
      while (values[right]! > pivot) right--;
      if (left > right) break;
      const held = values[left]!;
      values[left++] = values[right]!;
      values[right--] = held;
    }
    if (wanted <= right) high = right;
    else if (wanted >= left) low = left;
    else break;
  }
  return values[wanted]!;
}

/** Up to `count` keys whose amount is above 0: the largest first, and ties by hash. */
export function topKeys(keys: PackedKeys, amounts: Float64Array, count: number): number[] {
  // The hash goes in the fraction, so that a great many ties need not all be sorted.
  const ranks = new Float64Array(amounts.length);
  for (let id = 0; id < ranks.length; id++) {
    ranks[id] = Math.round(amounts[id]!) - keys.hashes[id]! / 2 ** 33;
  }
  const least = ranks.length > count ? cutOff(ranks, count) : -1;
  const ids: number[] = [];
  for (let id = 0; id < ranks.length; id++)
    if (ranks[id]! >= least && amounts[id]! > 0) ids.push(id);
  return ids.sort((a, b) => ranks[b]! - ranks[a]! || compareKeys(keys, a, b)).slice(0, count);
}
