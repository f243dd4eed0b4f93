const MAX_IDLE_BYTES = 64 * 2 ** 20;
const MIN_BYTES = 4096;

/** Buffers between uses. Left to the collector, a scan's buffers pile up faster than it frees them. */
const idle: ArrayBuffer[] = [];

function takeBuffer(bytes: number): ArrayBuffer {
  const fits = idle.findIndex(
    ({ byteLength }) => byteLength >= bytes && byteLength <= 4 * bytes + MIN_BYTES,
  );
  if (fits >= 0) return idle.splice(fits, 1)[0]!;
  // Headroom, since the next page is often a little larger. Untouched memory costs nothing.
  return new ArrayBuffer(Math.max(MIN_BYTES, 8 * Math.ceil((bytes * 1.25) / 8)));
}

function returnBuffer(buffer: ArrayBuffer): void {
  // A consumer may have moved it to another thread.
  if (buffer.byteLength === 0) return;
  idle.push(buffer);
  let total = idle.reduce((sum, { byteLength }) => sum + byteLength, 0);
  while (total > MAX_IDLE_BYTES || idle.length > 256) total -= idle.shift()!.byteLength;
}

/** One reusable buffer. Each request overwrites the last, and its contents start out arbitrary. */
export class Scratch {
  private buffer = new ArrayBuffer(0);

  /** When it has to grow, the old buffer is intact only until another Scratch grows. */
  bytes(length: number): Uint8Array {
    return new Uint8Array(this.reserve(length), 0, length);
  }

  words(length: number): Int32Array {
    return new Int32Array(this.reserve(4 * length), 0, length);
  }

  release(): void {
    returnBuffer(this.buffer);
    this.buffer = new ArrayBuffer(0);
  }

  private reserve(bytes: number): ArrayBuffer {
    if (bytes > this.buffer.byteLength) {
      returnBuffer(this.buffer);
      this.buffer = takeBuffer(bytes);
    }
    return this.buffer;
  }
}

/** Hands out the buffers of one reader, and takes them all back when it is done. */
export class ScratchSet {
  private readonly members: Scratch[] = [];

  add(): Scratch {
    const scratch = new Scratch();
    this.members.push(scratch);
    return scratch;
  }

  release(): void {
    for (const scratch of this.members) scratch.release();
  }
}
