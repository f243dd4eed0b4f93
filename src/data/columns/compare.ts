import type { ByteColumn, PlainColumn, WordColumn } from './column.js';

const scratchWords = new Int32Array(4);
const scratchFloats = new Float32Array(scratchWords.buffer);
const scratchDoubles = new Float64Array(scratchWords.buffer);

/** NaN equals itself and is above every number; -0.0 equals 0.0. */
export function compareFloats(a: number, b: number): number {
  if (a < b) return -1;
  if (a > b) return 1;
  return Number(Number.isNaN(a)) - Number(Number.isNaN(b));
}

function compareWords(a: WordColumn, i: number, b: WordColumn, j: number): number {
  if (a.width === 1) {
    if (a.type.kind !== 'float') return a.words[i]! - b.words[j]!;
    scratchWords[0] = a.words[i]!;
    scratchWords[1] = b.words[j]!;
    return compareFloats(scratchFloats[0]!, scratchFloats[1]!);
  }
  if (a.type.kind !== 'double') {
    const high = a.words[2 * i + 1]! - b.words[2 * j + 1]!;
    return high || (a.words[2 * i]! >>> 0) - (b.words[2 * j]! >>> 0);
  }
  scratchWords[0] = a.words[2 * i]!;
  scratchWords[1] = a.words[2 * i + 1]!;
  scratchWords[2] = b.words[2 * j]!;
  scratchWords[3] = b.words[2 * j + 1]!;
  return compareFloats(scratchDoubles[0]!, scratchDoubles[1]!);
}

function compareBytes(a: ByteColumn, i: number, b: ByteColumn, j: number): number {
  const startA = a.offsets[i]!;
  const startB = b.offsets[j]!;
  const lengthA = a.offsets[i + 1]! - startA;
  const lengthB = b.offsets[j + 1]! - startB;
  if (a.type.kind === 'decimal') {
    // Of two minimal encodings with one sign, the longer is further from zero.
    const negativeA = a.bytes[startA]! >> 7;
    const negativeB = b.bytes[startB]! >> 7;
    if (negativeA !== negativeB) return negativeB - negativeA;
    if (lengthA !== lengthB) return negativeA ? lengthB - lengthA : lengthA - lengthB;
  }
  const shared = Math.min(lengthA, lengthB);
  for (let at = 0; at < shared; at++) {
    const difference = a.bytes[startA + at]! - b.bytes[startB + at]!;
    if (difference !== 0) return difference;
  }
  return lengthA - lengthB;
}

/** Spark's ascending order of two values of one type: negative, 0 or positive. Nulls come first. */
export function compareValues(a: PlainColumn, i: number, b: PlainColumn, j: number): number {
  const nullA = a.nulls === null ? 0 : a.nulls[i]!;
  const nullB = b.nulls === null ? 0 : b.nulls[j]!;
  if (nullA | nullB) return nullB - nullA;
  return a.layout === 'words'
    ? compareWords(a, i, b as WordColumn, j)
    : compareBytes(a, i, b as ByteColumn, j);
}
