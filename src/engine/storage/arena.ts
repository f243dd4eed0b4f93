// Shared memory is freed only when every thread has collected its garbage, so the engine takes
// it once and hands it out again in each run. Pages that no run touches cost nothing.
import { asView } from '../../data/memory/arrays.js';
import { asPairs } from '../rows/copy.js';

/** Keeps every byte offset within a small integer. */
const SEGMENT_WORDS = 2 ** 28;

export interface ArenaMemory {
  readonly segments: readonly SharedArrayBuffer[];
  /** Words handed out, by segment. */
  readonly used: Int32Array;
}

/** The same memory as words and as bytes. */
export interface Memory {
  readonly words: Int32Array;
  readonly pairs: BigInt64Array;
  readonly view: DataView;
}

export const toMemory = (words: Int32Array): Memory => ({
  words,
  pairs: asPairs(words),
  view: asView(words),
});

/** Takes up to `bytes`; where the system grants less, more of the shuffle goes to disk. */
export function reserveArena(bytes: number): ArenaMemory {
  const segments: SharedArrayBuffer[] = [];
  try {
    for (let left = Math.floor(bytes / 4); left > 0; left -= SEGMENT_WORDS) {
      segments.push(new SharedArrayBuffer(4 * Math.min(left, SEGMENT_WORDS)));
    }
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
  }
  return { segments, used: new Int32Array(new SharedArrayBuffer(4 * segments.length)) };
}

export class Arena {
  readonly segments: readonly Memory[];
  private readonly used: Int32Array;

  constructor({ segments, used }: ArenaMemory) {
    this.segments = segments.map((segment) => toMemory(new Int32Array(segment)));
    this.used = used;
  }

  /** Room for `size` words, on an 8-byte boundary and not cleared; null when there is none. */
  allocate(size: number): { segment: number; offset: number } | null {
    const { segments, used } = this;
    for (let segment = 0; segment < segments.length;) {
      const offset = Atomics.load(used, segment);
      const end = offset + size + (size % 2);
      if (end > segments[segment]!.words.length) segment++;
      else if (Atomics.compareExchange(used, segment, offset, end) === offset) {
        return { segment, offset };
      }
    }
    return null;
  }

  /** A copy that other threads can read without copying it again. */
  share<T extends Int32Array | Uint8Array>(array: T): T {
    const room = this.allocate(Math.ceil(array.byteLength / 4));
    const buffer = room
      ? this.segments[room.segment]!.words.buffer
      : new SharedArrayBuffer(array.byteLength);
    const Kind = array.constructor as new (memory: ArrayBufferLike, at: number, n: number) => T;
    const copy = new Kind(buffer, 4 * (room?.offset ?? 0), array.length);
    copy.set(array);
    return copy;
  }
}
