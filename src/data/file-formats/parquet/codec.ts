import type { CompressionCodec } from 'hyparquet';
import { requireLength, type Codec } from '../../codecs/decompress.js';
import { decompressSnappy, snappyInflater } from '../../codecs/snappy.js';

async function loadZlib(name: 'gunzipSync' | 'brotliDecompressSync'): Promise<Codec> {
  const zlib = await import('node:zlib');
  const decompress: Codec['decompress'] = (input, output) => {
    const plain = zlib[name](input, { maxOutputLength: output.length });
    requireLength(plain.length, output.length);
    output.set(plain);
  };
  return { decompress };
}

async function loadZstd(): Promise<Codec> {
  const { decompressZstd, ZstdInflater } = await import('../../codecs/zstd.js');
  return { decompress: decompressZstd, inflater: () => new ZstdInflater() };
}

const LOADERS: Partial<Record<CompressionCodec, () => Promise<Codec | null>>> = {
  UNCOMPRESSED: async () => null,
  SNAPPY: async () => ({ decompress: decompressSnappy, inflater: snappyInflater }),
  ZSTD: loadZstd,
  LZ4_RAW: async () => ({ decompress: (await import('../../codecs/lz4.js')).decompressLz4 }),
  GZIP: () => loadZlib('gunzipSync'),
  BROTLI: () => loadZlib('brotliDecompressSync'),
};

const loaded = new Map<CompressionCodec, Promise<Codec | null>>();

export const isCommonCodec = (codec: CompressionCodec): boolean => codec in LOADERS;

/** Null for pages that are stored as they are. */
export function loadCodec(codec: CompressionCodec): Promise<Codec | null> {
  if (!loaded.has(codec)) loaded.set(codec, LOADERS[codec]!());
  return loaded.get(codec)!;
}
