const GZIP_TRAILER_BYTES = 8;

/** Throws unless `page` has the CRC-32 that its header states, if it states one. */
export async function checkCrc(page: Uint8Array, stated: number | undefined): Promise<void> {
  if (stated === undefined) return;
  const { default: zlib } = await import('node:zlib');
  // zlib.crc32 came with Node 20.15. Before that, gzip's trailer gives the same number.
  const actual =
    zlib.crc32?.(page) ??
    zlib.gzipSync(page, { level: 0 }).subarray(-GZIP_TRAILER_BYTES).readUInt32LE();
  if (actual !== stated >>> 0) throw new Error("a page's checksum does not match");
}
