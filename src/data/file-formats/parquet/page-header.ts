import { mebibytes, pastLimit } from './failure.js';
import { LIMITS } from './limits.js';
import { ThriftReader, type ThriftStruct } from './thrift.js';

/** From parquet.thrift, as are the field ids below. */
export const ENCODING = {
  plain: 0,
  plainDictionary: 2,
  rle: 3,
  bitPacked: 4,
  deltaNumbers: 5,
  deltaLengths: 6,
  deltaStrings: 7,
  rleDictionary: 8,
} as const;

const KINDS = ['v1', 'other', 'dictionary', 'v2'] as const;
const BODY_FIELDS = { v1: 5, dictionary: 7, v2: 8 } as const;

export interface PageHeader {
  readonly kind: (typeof KINDS)[number];
  readonly headerBytes: number;
  readonly storedBytes: number;
  readonly plainBytes: number;
  readonly crc: number | undefined;
  /** Nulls included. */
  readonly values: number;
  readonly encoding: number;
  readonly levelEncoding: number;
  /** A v2 page keeps its levels uncompressed before its values. Both are 0 in other pages. */
  readonly repetitionBytes: number;
  readonly definitionBytes: number;
  readonly isCompressed: boolean;
}

function size(value: unknown): number {
  if (typeof value !== 'number' || value < 0 || value >= 2 ** 31) {
    throw new Error('a page header is invalid');
  }
  return value;
}

/** Throws CutShort when `bytes` end inside the header. */
export function parsePageHeader(bytes: Uint8Array): PageHeader {
  const reader = new ThriftReader(bytes);
  const header = reader.struct();
  const kind = KINDS[size(header[1])] ?? 'other';
  const body = (kind === 'other' ? [0, 0, 0] : (header[BODY_FIELDS[kind]] ?? [])) as ThriftStruct;
  const [plainBytes, storedBytes] = [size(header[2]), size(header[3])];
  if (Math.max(plainBytes, storedBytes) > LIMITS.pageBytes) {
    throw pastLimit('the size of a page', mebibytes(LIMITS.pageBytes));
  }
  const isV2 = kind === 'v2';
  return {
    kind,
    headerBytes: reader.at,
    storedBytes,
    plainBytes,
    crc: header[4] as number | undefined,
    values: size(body[1]),
    encoding: size(body[isV2 ? 4 : 2]),
    levelEncoding: kind === 'v1' ? size(body[3]) : ENCODING.rle,
    repetitionBytes: isV2 ? size(body[6]) : 0,
    definitionBytes: isV2 ? size(body[5]) : 0,
    isCompressed: !isV2 || body[7] !== false,
  };
}
