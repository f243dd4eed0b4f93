import { MIB } from '../../../spark/settings.js';

/** Each is far above what writers produce; docs/parquet.md lists them. */
export const LIMITS = {
  footerBytes: 128 * MIB,
  /** Fields and list items. Parsing allocates for each, so they decide a footer's memory. */
  metadataValues: 10_000_000,
  columns: 20_000,
  /** Levels of the Parquet schema; a list or a map takes two. */
  nesting: 100,
  pageBytes: 1024 * MIB,
  pageHeaderBytes: 16 * MIB,
  /** Stored bytes of one nested column in one row group, which parquet-wasm takes whole. */
  nestedChunkBytes: 1024 * MIB,
} as const;

export const BATCH_ROWS = 65_536;
