import { InputError } from '../../errors.js';
import type { ReadOptions } from '../dataset.js';
import { formatNamed } from '../file-formats/formats.js';
import { urlScheme } from '../storage/location.js';
import type { Spool } from '../storage/spool.js';
import type { StoreEntry } from '../storage/store.js';
import { findRoots, type Listing } from './listing.js';
import { listLooseFiles } from './plain/loose-files.js';
import { isDeltaTable } from './detect.js';
import { isGlob } from '../storage/names.js';

/** Finds the files that paths name. Copies of pipes are added to `spools`, for the caller to remove. */
export async function findFiles(
  paths: readonly string[],
  options: ReadOptions,
  spools: Spool[],
  signal?: AbortSignal,
): Promise<Listing> {
  if (paths.length === 0) throw new InputError('No data given. Name a file or a folder.');
  const format = options.inputFormat === undefined ? undefined : formatNamed(options.inputFormat);
  const roots: StoreEntry[] = [];
  for (const path of new Set(paths)) {
    const entries =
      path === '-' ? [{ location: path, kind: 'pipe' as const, bytes: 0 }] : await findRoots(path);
    for (const entry of entries) {
      if (entry.kind !== 'pipe') {
        roots.push(entry);
        continue;
      }
      const copy = await (await import('../storage/spool.js')).spool(entry.location, signal);
      spools.push(copy);
      if (copy.bytes === 0) throw new InputError(`${copy.name} is empty. Check what writes to it.`);
      roots.push({ location: copy.location, kind: 'file', bytes: copy.bytes });
    }
  }
  const fetched = new BigInt64Array(new SharedArrayBuffer(8));
  const isSelection = roots.length > 1 || (isGlob(paths[0]!) && roots[0]!.location !== paths[0]);
  const isRecursive = paths.some((path) => /\*\*\/*$/.test(path));
  fetched[0] = BigInt(spools.reduce((sum, { downloaded }) => sum + downloaded, 0));
  const listing = (await isDeltaTable(roots, options))
    ? await (
        await import('./delta/table.js')
      ).listDeltaTable(roots[0]!.location, options, { fetched, signal })
    : await listLooseFiles(roots, { isSelection, isRecursive, format, options, signal });
  const isRemote = paths.some((path) => urlScheme(path) !== null);
  const files = listing.files.map((file) => ({
    ...file,
    name: spools.find(({ location }) => location === file.location)?.name ?? file.name,
    ...(isRemote && { fetched }),
  }));
  return { ...listing, files };
}
