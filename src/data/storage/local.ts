// Calls are synchronous: a trip through libuv's pool costs more than reading a cached footer.
import { closeSync, openSync, readdirSync, readSync, statSync } from 'node:fs';
import { errorCode, InputError, errorMessage } from '../../errors.js';
import type { ByteSource } from '../file-formats/format.js';
import { childPath } from './location.js';
import { checkRange } from './range.js';
import type { StoreEntry, Store, StoredFile } from './store.js';

const CAUSES = new Map([
  ['EACCES', 'permission denied. Check who may read it'],
  ['EPERM', 'permission denied. Check who may read it'],
  ['ENOENT', 'it is no longer there. Run again once nothing is writing to the table'],
  ['ELOOP', 'its symbolic links form a loop. Remove the link that points back'],
]);
const LARGEST_READ = 1 << 30;

function attempt<T>(name: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    const cause = CAUSES.get(errorCode(error) ?? '') ?? errorMessage(error);
    throw new InputError(`${name}: ${cause}.`);
  }
}

function entryAt(location: string): StoreEntry | null {
  return attempt(location, () => {
    try {
      const stats = statSync(location || '.');
      const kind = stats.isDirectory() ? 'folder' : stats.isFile() ? 'file' : 'pipe';
      return { location, kind, bytes: stats.size };
    } catch (error) {
      const code = errorCode(error);
      if (code === 'ENOENT' || code === 'ENOTDIR') return null;
      throw error;
    }
  });
}

async function open({ location, name, bytes: size }: StoredFile): Promise<ByteSource> {
  const handle = attempt(name, () => openSync(location, 'r'));
  return {
    name,
    size,
    async read(start, length, into) {
      checkRange(name, size, start, length);
      const bytes =
        into && into.length >= length
          ? into.subarray(0, length)
          : new Uint8Array(Buffer.allocUnsafeSlow(length).buffer);
      for (let filled = 0; filled < length;) {
        const wanted = Math.min(length - filled, LARGEST_READ);
        const got = attempt(name, () => readSync(handle, bytes, filled, wanted, start + filled));
        if (got === 0) throw new InputError(`${name}: it shrank while being read. Run again.`);
        filled += got;
      }
      return bytes;
    },
    close: async () => closeSync(handle),
  };
}

export const localStore: Store = {
  stat: async (location) => entryAt(location),
  children: async (folder) =>
    attempt(folder, () => readdirSync(folder || '.'))
      .sort()
      .flatMap((name) => entryAt(childPath(folder, name)) ?? []),
  open,
};
