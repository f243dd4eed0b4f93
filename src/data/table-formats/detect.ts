// Tables whose log, not their folder, says which files are live.
import { InputError } from '../../errors.js';
import type { ReadOptions } from '../dataset.js';
import { baseName, childPath, isWeb, parentPath, printablePath } from '../storage/location.js';
import type { StoreEntry } from '../storage/store.js';
import { chooseStore } from '../storage/stores.js';
import { findTableBase } from '../storage/names.js';

export const DELTA_LOG = '_delta_log';

function needsSpark(folder: string, format: string): InputError {
  return new InputError(
    `${printablePath(folder) || '.'} belongs to ${format} table, whose files alone do not tell which rows are live. Name the table with --engine spark.`,
  );
}

/** Refuses a folder whose children show it to be part of such a table. */
export function refuseManagedTable(folder: string, children: readonly StoreEntry[]): void {
  const names = children.map(({ location }) => baseName(location));
  if (names.includes(DELTA_LOG)) {
    throw new InputError(
      `${printablePath(folder) || '.'} is a Delta table, whose folders may hold removed files. Name that folder alone, and filter with --where.`,
    );
  }
  if (names.some((name) => name.startsWith('.hoodie'))) throw needsSpark(folder, 'a Hudi');
  const isMetadata = (name: string): boolean => /\.metadata\.json(\.gz)?$/.test(name);
  if (baseName(folder) === 'metadata' && names.some(isMetadata)) {
    throw needsSpark(parentPath(folder), 'an Iceberg');
  }
}

async function refuseTableAt(folder: string): Promise<void> {
  const store = await chooseStore(folder);
  // Someone may be allowed to read a folder and not the one above it.
  const find = (name: string, within = folder): Promise<StoreEntry | null> =>
    store.stat(childPath(within, name)).catch(() => null);
  const markers = await Promise.all([find(DELTA_LOG), find('.hoodie')]);
  refuseManagedTable(
    folder,
    markers.filter((marker) => marker !== null),
  );
  const metadata = await find(
    'metadata',
    baseName(folder) === 'data' ? parentPath(folder) : folder,
  );
  if (metadata?.kind === 'folder')
    refuseManagedTable(metadata.location, await store.children(metadata.location));
}

/** Whether the paths name a Delta table. Parts of a managed table are refused; one file is just a file. */
export async function isDeltaTable(
  roots: readonly StoreEntry[],
  options: ReadOptions,
): Promise<boolean> {
  const [{ location, kind }] = roots as [StoreEntry];
  if (roots.length === 1 && kind === 'folder') {
    if (await (await chooseStore(location)).stat(childPath(location, DELTA_LOG))) return true;
  }
  if (options.inputFormat === 'delta') {
    throw new InputError(
      `${printablePath(location)} has no ${DELTA_LOG} folder. Name the table's own folder.`,
    );
  }
  if (roots.length > 1 || kind === 'folder') {
    const folders = roots
      .filter((root) => !isWeb(root.location))
      .map((root) => findTableBase(root).base);
    for (const folder of new Set(folders)) await refuseTableAt(folder);
  }
  return false;
}
