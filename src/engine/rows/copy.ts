/** `set` needs a view object for each call, so up to this many bytes a loop is faster. */
const SHORT_COPY = 192;

function asBytes({ buffer, byteOffset }: DataView, from: number, length: number): Uint8Array {
  return new Uint8Array(buffer, byteOffset + from, length);
}

/** For moving two words at once: compiled code copies these without making a BigInt. */
export function asPairs({ buffer, byteOffset, length }: Int32Array): BigInt64Array {
  return new BigInt64Array(buffer, byteOffset, length >>> 1);
}

export function copyWords(
  source: Int32Array,
  from: number,
  target: Int32Array,
  to: number,
  length: number,
): void {
  if (4 * length > SHORT_COPY) target.set(source.subarray(from, from + length), to);
  else for (let i = 0; i < length; i++) target[to + i] = source[from + i]!;
}

export function copyBytes(
  source: DataView,
  from: number,
  target: DataView,
  to: number,
  length: number,
): void {
  if (length < 4) {
    for (let i = 0; i < length; i++) target.setUint8(to + i, source.getUint8(from + i));
    return;
  }
  if (length > SHORT_COPY) return asBytes(target, to, length).set(asBytes(source, from, length));
  // The last word overlaps the one before it, which saves a loop over the tail.
  const last = length - 4;
  for (let i = 0; i < last; i += 4) target.setInt32(to + i, source.getInt32(from + i, true), true);
  target.setInt32(to + last, source.getInt32(from + last, true), true);
}
