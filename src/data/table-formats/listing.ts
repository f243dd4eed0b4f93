import { fileURLToPath } from 'node:url';
import { InputError } from '../../errors.js';
import type { Field } from '../../spark/types.js';
import { baseName, isWeb, printablePath, urlScheme } from '../storage/location.js';
import type { StoreEntry, StoredFile } from '../storage/store.js';
import { chooseStore } from '../storage/stores.js';
import { refuseManagedTable } from './detect.js';
import { isGlob, isHidden } from '../storage/names.js';

export interface ListedFile extends StoredFile {
  readonly constants: ReadonlyMap<string, string | null>;
}

/** The files of a table, and what is known before any is opened. */
export interface Listing {
  readonly files: readonly ListedFile[];
  /** The columns that `constants` hold. */
  readonly constantFields: readonly Field[];
  /** A table with a log declares its format and its columns. */
  readonly declared?: { readonly format: string; readonly fields: readonly Field[] };
  readonly sparkOptions: Readonly<Record<string, string>>;
  readonly notes: readonly string[];
}

/** A file, with the names of the folders between the path the user gave and it. */
export interface FoundFile extends StoredFile {
  readonly folders: readonly string[];
}

const DEEPEST_FOLDER = 64;

/** What one path names: itself, or the matches of its glob. */
export async function findRoots(given: string): Promise<StoreEntry[]> {
  const path =
    urlScheme(given) === 'file' ? fileURLToPath(given.replace(/\/\/[^/]*/, '//')) : given;
  if (path === '') throw new InputError('A data path is empty. Name a file or a folder.');
  const store = await chooseStore(path);
  const entry = await store.stat(path);
  if (entry) return [entry];
  const name = printablePath(path);
  if (!isGlob(path) || isWeb(path)) {
    throw new InputError(`${name}: no such file or folder. Check the path.`);
  }
  const matches = await (await import('../storage/glob.js')).expandGlob(store, path);
  if (matches.length === 0) throw new InputError(`${name}: no files match. Check the pattern.`);
  return matches;
}

export function storedFile({ location, bytes }: StoreEntry): StoredFile {
  return { location, name: printablePath(location), bytes };
}

/** Every file at or below a root that Spark would not skip for its name or for being empty. */
export async function filesUnder(root: StoreEntry, signal?: AbortSignal): Promise<FoundFile[]> {
  if (root.kind !== 'folder') return [{ ...storedFile(root), folders: [] }];
  const store = await chooseStore(root.location);
  const listChildren = (await store.tree?.(root.location)) ?? store.children;
  const files: FoundFile[] = [];
  const visit = async (folder: string, folders: readonly string[]): Promise<void> => {
    signal?.throwIfAborted();
    if (folders.length > DEEPEST_FOLDER) {
      throw new InputError(
        `${printablePath(root.location)}: folders nest over ${DEEPEST_FOLDER} deep. Look for a link that points back.`,
      );
    }
    const children = await listChildren(folder);
    refuseManagedTable(folder, children);
    for (const child of children) {
      const name = baseName(child.location);
      if (isHidden(name)) continue;
      if (child.kind === 'folder') await visit(child.location, [...folders, name]);
      else if (child.kind === 'file' && child.bytes > 0) {
        files.push({ ...storedFile(child), folders });
      }
    }
  };
  await visit(root.location, []);
  return files;
}
