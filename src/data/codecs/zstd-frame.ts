// The framing of zstd (RFC 8878, 3.1), as a generator that asks for input and hands over output.
// libzstd gets one whole block at a time. Left to itself, node:zlib stops after the first frame,
// accepts one that is cut short, and drops the good output of a call that meets damage.
import { BLOCK_BYTES, type ZstdStream } from './libzstd.js';

const MAGIC = 0xfd2fb528;
/** With any last four bits. */
const SKIPPABLE_MAGIC = 0x184d2a50;
/** libzstd's own limit, unless it is told to accept more. */
const MAX_WINDOW_BYTES = 2 ** 27;
const [ONE_BYTE, COMPRESSED] = [1, 2];
const [BLOCK_HEADER_BYTES, CHECKSUM_BYTES] = [3, 4];
const CHECKSUM_FLAG = 4;

/** The bytes must be filled with input, or taken as output, before the frame can go on. */
export interface Transfer {
  readonly isInput: boolean;
  readonly bytes: Uint8Array;
}

type Steps<Result> = Generator<Transfer, Result, void>;

interface Header {
  /** How far back a match may reach. */
  readonly windowBytes: number;
  readonly contentBytes: number | null;
  readonly hasChecksum: boolean;
}

const damaged = (cause: string): Error => new Error(`zstd cannot decompress it: ${cause}`);

function* readNumber(length: number, into: Uint8Array = new Uint8Array(length)): Steps<number> {
  const bytes = into.subarray(0, length);
  yield { isInput: true, bytes };
  return bytes.reduceRight((value, byte) => value * 256 + byte, 0);
}

function* readHeader(): Steps<Header> {
  const flags = yield* readNumber(1);
  if (flags & 8) throw damaged('a frame header is invalid');
  const isOneSegment = (flags & 32) !== 0;
  const window = isOneSegment ? null : yield* readNumber(1);
  if (yield* readNumber((1 << (flags & 3)) >> 1)) throw damaged('it needs a dictionary');
  const sizeBytes = flags >> 6 ? 1 << (flags >> 6) : Number(isOneSegment);
  const size = (yield* readNumber(sizeBytes)) + (sizeBytes === 2 ? 256 : 0);
  const contentBytes = sizeBytes > 0 ? size : null;
  const stated = window === null ? size : 2 ** (7 + (window >> 3)) * (8 + (window & 7));
  const windowBytes = Math.min(stated, contentBytes ?? Infinity);
  if (windowBytes > MAX_WINDOW_BYTES) throw damaged('its window is over 128 MiB');
  return { windowBytes, contentBytes, hasChecksum: (flags & CHECKSUM_FLAG) !== 0 };
}

/** libzstd is not told the length, since it would report a wrong one as any other damage. */
function startFrame(stream: ZstdStream, { windowBytes, hasChecksum }: Header): void {
  const header = Buffer.alloc(6);
  const windowLog = Math.ceil(Math.log2(Math.max(windowBytes, BLOCK_BYTES)));
  header.writeUInt32LE(MAGIC);
  header.set([hasChecksum ? CHECKSUM_FLAG : 0, (windowLog - 10) << 3], 4);
  stream.input().set(header);
  if (!stream.decode(header.length)) throw damaged('there is no memory for its window');
}

function* readBlocks(stream: ZstdStream, { contentBytes, hasChecksum }: Header): Steps<void> {
  let total = 0;
  for (let isLast = false; !isLast;) {
    const block = yield* readNumber(BLOCK_HEADER_BYTES, stream.input());
    const [kind, size] = [(block >> 1) & 3, block >> 3];
    isLast = (block & 1) === 1;
    if (kind > COMPRESSED || size > BLOCK_BYTES) throw damaged('a block header is invalid');
    const end = BLOCK_HEADER_BYTES + (kind === ONE_BYTE ? 1 : size);
    yield { isInput: true, bytes: stream.input().subarray(BLOCK_HEADER_BYTES, end) };
    // libzstd would pass over a compressed block of no bytes, which the format does not allow.
    const output = kind === COMPRESSED && size === 0 ? null : stream.decode(end);
    if (!output) throw damaged('a block is invalid');
    total += output.length;
    if (contentBytes !== null && (isLast ? total !== contentBytes : total > contentBytes)) {
      throw damaged('a frame is not as long as it states');
    }
    // Before the last output, since a reader that has all that it expects asks for no more.
    if (isLast && hasChecksum) {
      yield* readNumber(CHECKSUM_BYTES, stream.input());
      if (!stream.decode(CHECKSUM_BYTES)) throw damaged('its checksum is wrong');
    }
    yield { isInput: false, bytes: output };
  }
}

export function* readFrame(stream: ZstdStream): Steps<void> {
  const magic = yield* readNumber(4);
  if (magic - (magic % 16) === SKIPPABLE_MAGIC) {
    for (let left = yield* readNumber(4); left > 0; left -= BLOCK_BYTES) {
      yield { isInput: true, bytes: new Uint8Array(Math.min(left, BLOCK_BYTES)) };
    }
    return;
  }
  if (magic !== MAGIC) throw damaged('a frame does not start as one should');
  const header = yield* readHeader();
  startFrame(stream, header);
  yield* readBlocks(stream, header);
}
