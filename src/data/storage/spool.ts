import { createReadStream, createWriteStream, mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { InputError, errorMessage } from '../../errors.js';
import { isWeb, printablePath } from './location.js';
import type { StoredFile } from './store.js';

export interface Spool extends StoredFile {
  readonly downloaded: number;
  remove(): void;
}

async function openStream(path: string): Promise<AsyncIterable<Uint8Array>> {
  if (isWeb(path)) return (await import('./http.js')).download(path);
  return path === '-' ? process.stdin : createReadStream(path);
}

/** Copies standard input (`-`), a pipe or a download to a temporary file, which can be read more than once. */
export async function spool(path: string, signal?: AbortSignal): Promise<Spool> {
  const name = path === '-' ? 'standard input' : printablePath(path);
  if (path === '-' && process.stdin.isTTY) {
    throw new InputError('standard input is a terminal. Pipe data in, or name a file.');
  }
  let folder: string | undefined;
  const remove = (): void => {
    process.off('exit', remove);
    if (folder) rmSync(folder, { recursive: true, force: true });
  };
  process.on('exit', remove);
  try {
    folder = mkdtempSync(join(tmpdir(), 'skewdoc-input-'));
    const location = join(folder, 'data');
    await pipeline(await openStream(path), createWriteStream(location), { signal });
    const bytes = statSync(location).size;
    return { location, name, bytes, downloaded: isWeb(path) ? bytes : 0, remove };
  } catch (error) {
    remove();
    signal?.throwIfAborted();
    if (error instanceof InputError) throw error;
    if (!/^(write|mkdtemp)$/.test((error as NodeJS.ErrnoException).syscall ?? '')) {
      throw new InputError(`${name}: reading it broke off (${errorMessage(error)}). Try again.`);
    }
    throw new InputError(
      `${name}: cannot keep a copy in ${tmpdir()} (${errorMessage(error)}). Set TMPDIR to a folder with room.`,
    );
  }
}
