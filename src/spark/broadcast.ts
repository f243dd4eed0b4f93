// What Spark believes a table weighs when it plans a join, and what it refuses to broadcast.
import { sum } from './statistics.js';
import { isIntegral, wordsPerValue, type Field, type FlatType, type SparkType } from './types.js';

const SMALL_WIDTHS: Partial<Record<SparkType['kind'], number>> = {
  boolean: 1,
  byte: 1,
  short: 2,
  string: 20,
  binary: 100,
};

/** DataType.defaultSize. */
function defaultSize(type: SparkType): number {
  if (type.kind === 'array') return defaultSize(type.element);
  if (type.kind === 'map') return defaultSize(type.key) + defaultSize(type.value);
  if (type.kind === 'struct') return sum(type.fields.map((field) => defaultSize(field.type)));
  return SMALL_WIDTHS[type.kind] ?? (4 * wordsPerValue(type) || 16);
}

/** EstimationUtils.getSizePerRow. */
export function plannedRowBytes(types: readonly SparkType[]): number {
  return 8 + sum(types.map(defaultSize));
}

/** The planner's size: bytes on disk, shrunk by a projection but never by a filter. */
export function plannedBytes(
  fileBytes: number,
  fields: readonly Field[],
  selected: readonly Field[],
): number {
  const rowSize = (columns: readonly Field[]): number =>
    plannedRowBytes(columns.map(({ type }) => type));
  return (fileBytes * rowSize(selected)) / rowSize(fields);
}

/** BroadcastExchangeExec fails from this many rows; integral keys of 8 bytes in all pack into a long. */
export function maxBroadcastRows(keyTypes: readonly FlatType[]): number {
  const packs = keyTypes.every(isIntegral) && sum(keyTypes.map(defaultSize)) <= 8;
  return packs ? 512_000_000 : 357_913_941;
}

/** Beside each row, the hash table keeps a pointer and its share of the key slots. */
export const HASH_ENTRY_BYTES = 24;
