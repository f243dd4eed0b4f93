import { setTimeout } from 'node:timers/promises';
import { InputError, errorMessage } from '../../errors.js';
import type { ByteSource } from '../file-formats/format.js';
import { checkRange } from './range.js';
import type { StoredFile } from './store.js';

const ATTEMPTS = 4;
const FIRST_PAUSE_MS = 100;
/** A connection that stays silent this long is given up, and tried again. */
export const SILENCE_MS = 30_000;

/** Only a code or a bare message: a client's error may quote the signed URL. */
function networkCause(error: unknown): string {
  const { code, cause } = Object(error) as NodeJS.ErrnoException;
  if (cause) return networkCause(cause);
  return typeof code === 'string'
    ? code
    : errorMessage(error)
        .replace(/\w+:\/\/\S+/g, 'the URL')
        .split('\n')[0]!;
}

/** Tries again after a growing pause. An InputError is final. */
export async function retrying<T>(name: string, request: () => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await request();
    } catch (error) {
      if (error instanceof InputError) throw error;
      if (attempt === ATTEMPTS) {
        throw new InputError(
          `${name}: the request failed ${ATTEMPTS} times (${networkCause(error)}). Check the address and the connection.`,
        );
      }
      await setTimeout(FIRST_PAUSE_MS * 2 ** attempt * (0.5 + Math.random() / 2));
    }
  }
}

export function changedWhileRead(name: string): InputError {
  return new InputError(
    `${name}: it changed while being read. Run again once nothing writes to it.`,
  );
}

/** `request` gives the bytes from `first` to `last`, both included, as in a Range header. */
export function remoteSource(
  { name, bytes: size, fetched }: StoredFile,
  request: (first: number, last: number) => Promise<AsyncIterable<Uint8Array>>,
): ByteSource {
  return {
    name,
    size,
    isRemote: true,
    async read(start, length, into) {
      checkRange(name, size, start, length);
      const bytes =
        into && into.length >= length ? into.subarray(0, length) : new Uint8Array(length);
      let filled = 0;
      // After a dropped connection, only the rest is asked for.
      await retrying(name, async () => {
        if (filled === length) return;
        for await (const chunk of await request(start + filled, start + length - 1)) {
          if (filled + chunk.length > length) throw changedWhileRead(name);
          bytes.set(chunk, filled);
          filled += chunk.length;
          if (fetched) Atomics.add(fetched, 0, BigInt(chunk.length));
        }
        if (filled < length) throw new Error('the connection dropped');
      });
      return bytes;
    },
    close: async () => {},
  };
}
