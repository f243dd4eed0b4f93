// Which store serves a path.
import { InputError } from '../../errors.js';
import type { ByteSource } from '../file-formats/format.js';
import { isWeb, printablePath, urlScheme } from './location.js';
import { localStore } from './local.js';
import type { Store, StoredFile } from './store.js';

export async function chooseStore(location: string): Promise<Store> {
  const scheme = urlScheme(location);
  if (scheme === null) return localStore;
  if (isWeb(location)) return (await import('./http.js')).httpStore;
  if (/^s3[an]?$/.test(scheme)) return (await import('./s3.js')).s3Store;
  throw new InputError(
    `${printablePath(location)}: only Spark can read ${scheme}:// paths. Add --engine spark.`,
  );
}

export async function openSource(file: StoredFile): Promise<ByteSource> {
  return (await chooseStore(file.location)).open(file);
}

export async function withSource<T>(
  file: StoredFile,
  use: (source: ByteSource) => Promise<T>,
): Promise<T> {
  const source = await openSource(file);
  try {
    return await use(source);
  } finally {
    await source.close();
  }
}
