import type Zlib from 'node:zlib';

const GZIP_TRAILER_BYTES = 8;

/** Takes zlib from its caller, as a scan loads it only for a page that has a checksum. */
export function crc32(bytes: Uint8Array, zlib: typeof Zlib): number {
  // zlib.crc32 came with Node 20.15. Before that, gzip's trailer gives the same number.
  return (
    zlib.crc32?.(bytes) ??
    zlib.gzipSync(bytes, { level: 0 }).subarray(-GZIP_TRAILER_BYTES).readUInt32LE()
  );
}

/** Throws unless `page` has the CRC-32 that its header states, if it states one. */
export async function checkCrc(page: Uint8Array, stated: number | undefined): Promise<void> {
  if (stated === undefined) return;
  const { default: zlib } = await import('node:zlib');
  if (crc32(page, zlib) !== stated >>> 0) throw new Error("a page's checksum does not match");
}
