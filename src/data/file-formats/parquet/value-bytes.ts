import type { ColumnMetaData, RowGroup } from 'hyparquet';
import type { ByteSource } from '../format.js';
import { parsePageHeader } from './page-header.js';
import type { Leaf } from './schema.js';

/** By chunk: the mean length of a dictionary entry, where one was looked up. */
export type EntryBytes = ReadonlyMap<number, number>;

const LENGTH_PREFIX_BYTES = 4;
/** A dictionary page's header has no statistics, so it fits in this. */
const HEADER_BYTES = 48;
const MAX_PROBES = 32;
/** In a smaller file a look-up costs more than a better estimate is worth. */
const MIN_PROBED_FILE_BYTES = 32 * 1024;

const hasDictionary = (meta: ColumnMetaData): boolean =>
  meta.encodings?.some((encoding) => encoding?.endsWith('_DICTIONARY')) ?? false;

function boundLengths({ statistics = {} }: ColumnMetaData): number[] {
  const bounds = [statistics.min_value ?? statistics.min, statistics.max_value ?? statistics.max];
  return bounds.filter((bound) => bound instanceof Uint8Array).map((bound) => bound.length);
}

async function probe(source: ByteSource, meta: ColumnMetaData): Promise<number | null> {
  const start = Number(meta.dictionary_page_offset || meta.data_page_offset);
  if (!(start > 0 && start + HEADER_BYTES <= source.size)) return null;
  const bytes = await source.read(start, HEADER_BYTES);
  try {
    const { kind, plainBytes, values } = parsePageHeader(bytes);
    return kind === 'dictionary' && values > 0 ? plainBytes / values - LENGTH_PREFIX_BYTES : null;
  } catch {
    // Damage is reported by whoever reads this column; other columns stay usable.
    return null;
  }
}

/**
 * The size of a dictionary-encoded column says nothing about its strings' length, but the header of
 * its dictionary page does: 1,000 entries in 24,000 bytes are 24 − 4 = 20 bytes each.
 */
export async function probeDictionaries(
  source: ByteSource,
  leaves: readonly Leaf[],
  group: RowGroup | undefined,
): Promise<EntryBytes> {
  const entryBytes = new Map<number, number>();
  if (!group || source.size < MIN_PROBED_FILE_BYTES) return entryBytes;
  const unknown = leaves
    .filter((leaf) => leaf.physical === 'BYTE_ARRAY')
    .map(({ chunk }) => ({ chunk, meta: group.columns[chunk]!.meta_data! }))
    .filter(
      ({ meta }) => hasDictionary(meta) && !meta.size_statistics?.unencoded_byte_array_data_bytes,
    );
  await Promise.all(
    unknown.slice(0, MAX_PROBES).map(async ({ chunk, meta }) => {
      const bytes = await probe(source, meta);
      if (bytes !== null && bytes >= 0) entryBytes.set(chunk, bytes);
    }),
  );
  return entryBytes;
}

/** The estimated mean length of a value that is not null; 0 for a number. */
export function meanValueBytes(leaf: Leaf, meta: ColumnMetaData, entryBytes: EntryBytes): number {
  if (leaf.physical !== 'BYTE_ARRAY') return leaf.fixedBytes;
  const values = Number(meta.num_values) - Number(meta.statistics?.null_count ?? 0);
  if (!(values > 0)) return 0;
  const exact = Number(meta.size_statistics?.unencoded_byte_array_data_bytes);
  if (exact > 0) return exact / values;
  const stored = Math.max(0, Number(meta.total_uncompressed_size) / values - LENGTH_PREFIX_BYTES);
  const isPlain =
    !hasDictionary(meta) && !meta.encodings?.some((name) => name?.startsWith('DELTA'));
  if (isPlain) return stored;
  const [shortest = 0, longest = shortest] = boundLengths(meta);
  return Math.max(stored, entryBytes.get(leaf.chunk) ?? (shortest + longest) / 2);
}
