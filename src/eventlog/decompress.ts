import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { decodeBlocks, LZ4_BLOCKS, LZF_BLOCKS, SNAPPY_BLOCKS } from './block-streams.js';

type Chunks = AsyncIterable<Uint8Array>;

const CHUNK_BYTES = 128 * 1024;

/** Spark closes a zstd frame at every flush; this decoder goes on from one frame to the next. */
async function* decodeZstd(chunks: Chunks): AsyncGenerator<Uint8Array> {
  const stream = new (await import('../data/codecs/zstd.js')).ZstdInflater();
  let output = new Uint8Array(0);
  try {
    for await (let input of chunks) {
      for (;;) {
        if (output.length === 0) output = Buffer.allocUnsafe(CHUNK_BYTES);
        const { read, written } = stream.step(input, output);
        if (written > 0) yield output.subarray(0, written);
        [input, output] = [input.subarray(read), output.subarray(written)];
        // A full output may have more behind it.
        if (input.length === 0 && output.length > 0) break;
      }
    }
    if (!stream.isFinished) throw new Error('it ends within a frame');
  } finally {
    stream.close();
  }
}

// Errors reach the reader through the last stream of the pipeline.
const gunzip = (chunks: Chunks): Chunks =>
  pipeline(chunks, createGunzip({ chunkSize: CHUNK_BYTES }), () => {});

const CODECS: readonly (readonly [magic: string, decode: (chunks: Chunks) => Chunks])[] = [
  ['\x28\xb5\x2f\xfd', decodeZstd],
  ['\x1f\x8b', gunzip],
  ['LZ4Block', (chunks) => decodeBlocks(chunks, LZ4_BLOCKS)],
  ['\x82SNAPPY\x00', (chunks) => decodeBlocks(chunks, SNAPPY_BLOCKS)],
  ['ZV', (chunks) => decodeBlocks(chunks, LZF_BLOCKS)],
];
const MAGIC_BYTES = 8;

/** Tells the codec from the first bytes, since downloads often lose their extension. */
export async function* decompress(source: AsyncGenerator<Uint8Array>): AsyncGenerator<Uint8Array> {
  try {
    let head = Buffer.alloc(0);
    while (head.length < MAGIC_BYTES) {
      const next = await source.next();
      if (next.done) break;
      head = Buffer.concat([head, next.value]);
    }
    const whole = async function* (): AsyncGenerator<Uint8Array> {
      yield head;
      yield* source;
    };
    const magic = head.toString('latin1', 0, MAGIC_BYTES);
    const decode = CODECS.find(([start]) => magic.startsWith(start))?.[1];
    yield* decode ? decode(whole()) : whole();
  } finally {
    await source.return(undefined);
  }
}
