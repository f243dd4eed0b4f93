// DuckDB's vectors as typed arrays, without an object for each value. They are views of DuckDB's
// memory, and last only as long as the call that was given them.
import duckdb, { type Vector } from '@duckdb/node-bindings';

/** A string is 16 bytes: its length, then its bytes if they fit, or else four and a pointer. */
const INLINE_BYTES = 12;
/** No system maps less memory than this at a time. */
const PAGE_BYTES = 4096;

type View<T> = {
  new (buffer: ArrayBufferLike, offset: number, length: number): T;
  BYTES_PER_ELEMENT: number;
};

export function viewOf<T>(vector: Vector, Type: View<T>, length: number): T {
  const { buffer, byteOffset } = duckdb.vector_get_data(vector, length * Type.BYTES_PER_ELEMENT);
  return new Type(buffer, byteOffset, length);
}

/** A bit for each value, set unless it is null. Null when none is. */
export function validityOf(vector: Vector, count: number): Uint8Array | null {
  return duckdb.vector_get_validity(vector, Math.ceil(count / 64) * 8);
}

export function isValid(validity: Uint8Array | null, index: number): boolean {
  return validity === null || (validity[index >> 3]! & (1 << (index & 7))) !== 0;
}

const pointer = new Uint32Array(2);

function memoryAt(low: number, high: number, length: number): Buffer {
  pointer[0] = low;
  pointer[1] = high;
  const { buffer, byteOffset } = duckdb.get_data_from_pointer(pointer.buffer, 0, length);
  return Buffer.from(buffer, byteOffset, length);
}

/** The values of a VARCHAR or BLOB vector. `seek` points `bytes`, `start` and `end` at one. */
export class ByteCursor {
  bytes: Buffer;
  start = 0;
  end = 0;
  private readonly words: Uint32Array;
  private readonly inline: Buffer;
  /** A view costs far more than hashing a string does, so the strings of one page share one. */
  private readonly pages = new Map<number, Buffer>();
  private pageNumber = -1;
  private page: Buffer;

  constructor(vector: Vector, count: number) {
    this.words = viewOf(vector, Uint32Array, 4 * count);
    this.inline = Buffer.from(this.words.buffer, this.words.byteOffset, 16 * count);
    this.bytes = this.page = this.inline;
  }

  seek(index: number): void {
    const length = this.words[4 * index]!;
    const low = this.words[4 * index + 2]!;
    const high = this.words[4 * index + 3]!;
    const inPage = low & (PAGE_BYTES - 1);
    if (length <= INLINE_BYTES) {
      this.bytes = this.inline;
      this.start = 16 * index + 4;
    } else if (inPage + length > PAGE_BYTES) {
      this.bytes = memoryAt(low, high, length);
      this.start = 0;
    } else {
      this.bytes = this.pageAt(low - inPage, high);
      this.start = inPage;
    }
    this.end = this.start + length;
  }

  private pageAt(low: number, high: number): Buffer {
    const number = (high * 2 ** 32 + low) / PAGE_BYTES;
    if (number === this.pageNumber) return this.page;
    this.pageNumber = number;
    this.page = this.pages.get(number) ?? memoryAt(low, high, PAGE_BYTES);
    this.pages.set(number, this.page);
    return this.page;
  }
}
