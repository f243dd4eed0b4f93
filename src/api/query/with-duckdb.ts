import type { LocalBackend } from '../../backends/local.js';
import type { QueryBackend, QueryBackendOptions } from '../../backends/query.js';
import type { TableOptions } from '../../contract/options.js';
import type { Context } from '../../pool/context.js';
import { GIB } from '../../spark/settings.js';
import { resolveMemory } from '../options/resolve.js';

const DEFAULT_MEMORY_BYTES = GIB;

/** Loads DuckDB, does the work, and closes it whatever happens. */
export async function withQueryBackend<T>(
  files: LocalBackend,
  options: Pick<TableOptions, 'memory'> & Pick<QueryBackendOptions, 'scaleOf'>,
  context: Context,
  work: (backend: QueryBackend) => Promise<T>,
): Promise<T> {
  const { QueryBackend } = await import('../../backends/query.js');
  const memoryBytes = resolveMemory(options) ?? DEFAULT_MEMORY_BYTES;
  const backend = new QueryBackend(files, { memoryBytes, scaleOf: options.scaleOf }, context);
  try {
    return await work(backend);
  } finally {
    await backend.close();
  }
}
