export function asView(array: ArrayBufferView): DataView {
  return new DataView(array.buffer, array.byteOffset, array.byteLength);
}

/** `array` if it has room for `length` items; else a larger one that starts with the same. */
export function withRoom<T extends Int32Array | Uint32Array | Uint8Array | Float64Array>(
  array: T,
  length: number,
): T {
  if (length <= array.length) return array;
  const Kind = array.constructor as new (length: number) => T;
  const larger = new Kind(Math.max(length, Math.min(2 * array.length, 2 ** 31 - 1)));
  larger.set(array);
  return larger;
}
