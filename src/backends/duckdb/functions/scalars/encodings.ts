// Numbers and bytes written as digits.
import { isUtf8 } from 'node:buffer';
import { createHash } from 'node:crypto';
import { sparkFailure } from '../../../../codegen/duckdb/failure.js';

const MAX_UNSIGNED = 2n ** 64n - 1n;

/** Reads digits up to the first that is none, as 64 bits. A negative `to` asks for a signed result. */
export function conv(text: string, from: number, to: number, isStrict: boolean): string | null {
  const digits = text.replace(/^ +/, '');
  if (digits === '' || [from, Math.abs(to)].some((base) => base < 2 || base > 36)) return null;
  const isNegative = digits.startsWith('-');
  let value = 0n;
  for (const character of digits.slice(isNegative ? 1 : 0)) {
    const digit = parseInt(character, from);
    if (Number.isNaN(digit) || value > MAX_UNSIGNED) break;
    value = value * BigInt(from) + BigInt(digit);
  }
  if (value > MAX_UNSIGNED && isStrict) throw sparkFailure('conv() overflows 64 bits');
  const signed = value > MAX_UNSIGNED ? -1n : BigInt.asIntN(64, value);
  if (to < 0) {
    const size = (signed < 0n ? -signed : signed).toString(-to).toUpperCase();
    return isNegative || signed < 0n ? `-${size}` : size;
  }
  const result = !isNegative ? signed : signed < 0n ? -1n : -signed;
  return BigInt.asUintN(64, result).toString(to).toUpperCase();
}

/** As Java's MIME decoder, which skips what is not of the alphabet but checks the padding. */
export function unbase64(text: string): Uint8Array {
  const letters = text.replace(/[^A-Za-z\d+/=]/g, '');
  const [, data, padding] = /^([^=]*)(=*)$/.exec(letters) ?? [];
  const rest = (data?.length ?? 1) % 4;
  if (rest === 1 || (padding && (rest === 0 || padding.length < 4 - rest)))
    throw sparkFailure('unbase64() met text that is not Base64');
  return Buffer.from(data!, 'base64');
}

export function sha2(bytes: Uint8Array, bits: number): string | null {
  if (![0, 224, 256, 384, 512].includes(bits)) return null;
  return createHash(`sha${bits || 256}`)
    .update(bytes)
    .digest('hex');
}

export function decodeUtf8(bytes: Uint8Array, isStrict: boolean): string {
  if (isStrict && !isUtf8(bytes)) throw sparkFailure('decode() met bytes that are not UTF-8');
  return Buffer.from(bytes).toString();
}
