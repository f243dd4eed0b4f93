import type { ByteSource } from '../format.js';
import { LIMITS } from './limits.js';
import type { Chunk } from './row-group.js';
import { ThriftReader, type ThriftStruct } from './thrift.js';

/** The pages that hold some rows of a chunk. */
interface PageSpan {
  /** Where the chunk's data pages begin; a dictionary lies before. */
  readonly dataStart: number;
  readonly start: number;
  readonly end: number;
  readonly firstRow: number;
}

/** Null when the chunk has no offset index. */
export async function findPages(
  source: ByteSource,
  chunk: Chunk,
  from: number,
  to: number,
): Promise<PageSpan | null> {
  if (chunk.indexBytes === 0 || chunk.indexBytes > LIMITS.pageHeaderBytes) return null;
  const index = new ThriftReader(await source.read(chunk.indexStart, chunk.indexBytes)).struct();
  const pages = (index[1] as ThriftStruct[]).map((page) => ({
    start: Number(page[1]),
    firstRow: Number(page[3]),
  }));
  const end = chunk.start + chunk.bytes;
  const isSound = pages.every(({ start, firstRow }, i) => {
    const previous = pages[i - 1];
    const follows = previous
      ? start > previous.start && firstRow >= previous.firstRow
      : start >= chunk.start && firstRow === 0;
    return follows && start < end;
  });
  if (!isSound || pages.length === 0) throw new Error('its offset index is invalid');
  return {
    ...pages.findLast((page) => page.firstRow <= from)!,
    dataStart: pages[0]!.start,
    end: pages.find((page) => page.firstRow >= to)?.start ?? end,
  };
}
