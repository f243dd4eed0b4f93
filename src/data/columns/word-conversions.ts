const WORD = 2 ** 32;

export function widened(words: Int32Array, isUnsigned: boolean): Int32Array {
  const { length } = words;
  const wide = new Int32Array(2 * length);
  for (let row = 0; row < length; row++) {
    wide[2 * row] = words[row]!;
    wide[2 * row + 1] = isUnsigned ? 0 : words[row]! >> 31;
  }
  return wide;
}

/** Longs times a factor of up to a million, wrapping at 64 bits. */
export function multiplied(words: Int32Array, factor: number): Int32Array {
  const products = new Int32Array(words.length);
  for (let at = 0; at < products.length; at += 2) {
    const low = (words[at]! >>> 0) * factor;
    products[at] = low;
    products[at + 1] = words[at + 1]! * factor + Math.floor(low / WORD);
  }
  return products;
}

/** IEEE 754 binary16: a sign, 5 bits of exponent and 10 of fraction. */
export function halfFloat(bits: number): number {
  const sign = bits & 0x8000 ? -1 : 1;
  const exponent = (bits >> 10) & 31;
  const fraction = (bits & 1023) / 1024;
  if (exponent === 31) return fraction === 0 ? sign * Infinity : NaN;
  return sign * (exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15));
}
