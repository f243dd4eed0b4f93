// The slices of all sliced keys are numbered in one series. A key whose slices hold 5, 3 and 4 rows
// has 0, 5 and 8 rows before them, or 7, 4 and 0 when the window's order is descending.
import { intVector, pick, IntBuffer, type Rows } from '../rows/rows.js';
import { RangeFinder, type RangeBounds, type RangeKeys } from './ranges.js';

/** A key has one slice more than it has bounds. */
const firstSlice = ({ starts }: RangeBounds, key: number): number => starts[key]! + key;

export const sliceCount = (bounds: RangeBounds): number =>
  firstSlice(bounds, bounds.starts.length - 1);

export function rowsBeforeSlices(
  counts: readonly Float64Array[],
  bounds: RangeBounds,
  descending: boolean,
): Float64Array {
  const before = new Float64Array(sliceCount(bounds));
  for (let key = 0; key < bounds.starts.length - 1; key++) {
    const [first, end] = [firstSlice(bounds, key), firstSlice(bounds, key + 1)];
    for (let step = 0, rows = 0; step < end - first; step++) {
      const slice = descending ? end - 1 - step : first + step;
      before[slice] = rows;
      for (const count of counts) rows += count[slice]!;
    }
  }
  return before;
}

export class Slicer {
  private readonly finder: RangeFinder;
  private readonly offsets = new IntBuffer();

  constructor(
    private readonly keys: RangeKeys,
    private readonly bounds: RangeBounds,
  ) {
    this.finder = new RangeFinder(bounds);
  }

  count(rows: Rows, counts: Float64Array): void {
    const { keys, slices } = this.locate(rows);
    for (let row = 0; row < rows.count; row++) {
      if (keys[row]! >= 0) counts[firstSlice(this.bounds, keys[row]!) + slices[row]!]!++;
    }
  }

  /** The rows with two more columns after the layout's own: the slice, and the rows before it. */
  slice(rows: Rows, rowsBefore: Float64Array): Rows {
    const { count, vectors } = rows;
    const { keys, slices } = this.locate(rows);
    const offsets = this.offsets.take(count);
    for (let row = 0; row < count; row++) {
      offsets[row] =
        keys[row]! < 0 ? 0 : rowsBefore[firstSlice(this.bounds, keys[row]!) + slices[row]!]!;
      if (keys[row]! >= 0) slices[row]!++;
    }
    const added = [intVector(slices, count), intVector(offsets, count)];
    return { count, vectors: vectors.toSpliced(this.keys.layout.types.length, 0, ...added) };
  }

  private locate(rows: Rows): { keys: Int32Array; slices: Int32Array } {
    const keys = this.keys.findGroups(rows);
    return {
      keys,
      slices: this.finder.find(pick(rows.vectors, this.keys.columns), keys, rows.count),
    };
  }
}
