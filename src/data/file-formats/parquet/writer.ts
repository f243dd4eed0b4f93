import { open, rm } from 'node:fs/promises';
import type { Field } from '../../../spark/types.js';
import type { ParquetWriter } from './encoder.js';

/** Writes Snappy-compressed Parquet to `path`, holding one row group in memory at a time. */
export async function createParquetWriter(
  path: string,
  fields: readonly Field[],
): Promise<ParquetWriter> {
  const { createEncoder } = await import('./encoder.js');
  const file = await open(path, 'w');
  const encoder = createEncoder(fields, (bytes) => file.writeFile(bytes));
  let failure: Promise<never> | null = null;
  const discard = async (error: unknown): Promise<never> => {
    await file.close();
    await rm(path, { force: true });
    throw error;
  };
  const guarded = (step: () => Promise<void>): Promise<void> =>
    failure ?? step().catch((error: unknown) => (failure = discard(error)));
  return {
    write: (batch) => guarded(() => encoder.write(batch)),
    close: () => guarded(() => encoder.close().then(() => file.close())),
  };
}
