// A count for each of millions of places, most of which stay small. New memory costs a fault for
// each page, so a count takes one byte, and only what passes 255 is carried into a wider array.
import { withRoom } from '../../data/memory/arrays.js';

const BYTE_VALUES = 256;

export class PlaceCounts {
  /** Memory that is never touched costs nothing, and growing would copy it. */
  private readonly low: Uint8Array;
  private carried = new Uint32Array(0);

  constructor(mostPlaces: number) {
    this.low = new Uint8Array(mostPlaces);
  }

  add(places: Int32Array, rows: number): void {
    const { low } = this;
    for (let row = 0; row < rows; row++) {
      const place = places[row]!;
      const count = low[place]! + 1;
      // A full byte starts again at 1, so that 0 still means none.
      low[place] = count < BYTE_VALUES ? count : this.carry(place);
    }
  }

  /** Lists in `found` the places from `from` on that either has counted, until it is full. */
  findCounted(other: PlaceCounts, from: number, to: number, found: Int32Array): Int32Array {
    const [a, b] = [this.low, other.low];
    let count = 0;
    for (let place = from; place < to && count < found.length; place++)
      if ((a[place]! | b[place]!) !== 0) found[count++] = place;
    return found.subarray(0, count);
  }

  read(places: Int32Array, into: Float64Array): Float64Array {
    const { low, carried } = this;
    for (let row = 0; row < places.length; row++) {
      const place = places[row]!;
      into[row] = place < carried.length ? low[place]! + carried[place]! : low[place]!;
    }
    return into.subarray(0, places.length);
  }

  private carry(place: number): number {
    this.carried = withRoom(this.carried, place + 1);
    this.carried[place]! += BYTE_VALUES - 1;
    return 1;
  }
}
