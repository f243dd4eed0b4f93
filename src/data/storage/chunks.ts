import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { InputError, errorMessage } from '../../errors.js';
import type { ByteSource } from '../file-formats/format.js';

/** Small enough to stay in the processor's cache while it is parsed. */
export const CHUNK_BYTES = 256 << 10;
/** Reads double up to this size: a look at the head stays cheap, and a long scan makes few requests. */
const LARGEST_READ = 4 << 20;

/** A range of a file, piece by piece. With `reuse`, each piece is valid only until the next. */
export async function* readChunks(
  source: ByteSource,
  start = 0,
  end = source.size,
  reuse = true,
): AsyncGenerator<Uint8Array> {
  let buffer: Uint8Array | undefined;
  const largest = source.isRemote ? LARGEST_READ : CHUNK_BYTES;
  for (let at = start, size = CHUNK_BYTES; at < end; size = Math.min(4 * size, largest)) {
    buffer = await source.read(at, Math.min(size, end - at), reuse ? buffer : undefined);
    at += buffer.length;
    for (let from = 0; from < buffer.length; from += CHUNK_BYTES) {
      yield buffer.subarray(from, from + CHUNK_BYTES);
    }
  }
}

export async function isGzip(source: ByteSource): Promise<boolean> {
  const [first, second] = await source.read(0, Math.min(2, source.size));
  return first === 0x1f && second === 0x8b;
}

export async function* gunzipped(source: ByteSource): AsyncGenerator<Uint8Array> {
  const packed = Readable.from(readChunks(source, 0, source.size, false), { objectMode: false });
  try {
    // A failure anywhere in the pipeline surfaces in its last stream.
    yield* pipeline(packed, createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(
      `${source.name}: the gzip data is damaged (${errorMessage(error)}). Write or copy it again.`,
    );
  }
}

/** The first bytes of the file's content, unpacked if it is gzip. */
export async function readHead(source: ByteSource, length: number): Promise<Buffer> {
  if (!(await isGzip(source))) {
    return Buffer.from(await source.read(0, Math.min(length, source.size)));
  }
  let head = Buffer.alloc(0);
  for await (const chunk of gunzipped(source)) {
    head = Buffer.concat([head, chunk]);
    if (head.length >= length) break;
  }
  return head.subarray(0, length);
}
