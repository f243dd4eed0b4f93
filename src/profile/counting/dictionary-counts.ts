// Counts dictionary indices, so that each distinct entry is hashed once however many rows have it.
// Several columns are counted as one: with dictionaries of 3 and 5, indices (2, 4) are cell 14.
import type { Column, DictionaryColumn } from '../../data/columns/column.js';
import { RUN_ROWS, type CountingKernel } from './kernel.js';

/** Beyond this the cells miss the cache, and few of them repeat. */
const MAX_CELLS = 1 << 21;
/** Counts are 32-bit, and the sketch doubles them. */
const MAX_ROWS = 2 ** 29;
/** Of the kernel's memory. */
export const DICTIONARY_COUNT_BYTES = 4 * (MAX_CELLS + 4 * RUN_ROWS);

/** Takes some of the entries that were counted, and the rows of each. */
type CountedEntries = (columns: readonly Column[], weights: Int32Array) => void;

export class DictionaryCounts {
  private columns: readonly DictionaryColumn[] = [];
  private cellCount = 0;
  private rows = 0;
  private readonly counts: Int32Array;
  private readonly cells: Int32Array;
  private readonly indices: Int32Array;
  private readonly weights: Int32Array;

  constructor(
    private readonly kernel: CountingKernel,
    private readonly onEntries: CountedEntries,
  ) {
    this.counts = kernel.words(MAX_CELLS);
    this.cells = kernel.words(RUN_ROWS);
    this.indices = kernel.words(RUN_ROWS);
    this.weights = kernel.words(RUN_ROWS);
  }

  /** False, having counted nothing, when the columns do not lend themselves to it. */
  add(columns: readonly Column[], rows: number): boolean {
    if (!columns.every((column) => column.layout === 'dictionary')) return false;
    const isSame = columns.every(
      (column, at) => column.dictionary === this.columns[at]?.dictionary,
    );
    if (!isSame || this.rows + rows >= MAX_ROWS) {
      this.flush();
      const cellCount = columns.reduce((cells, { dictionary }) => cells * dictionary.length, 1);
      if (cellCount > MAX_CELLS) return false;
      this.cellCount = cellCount;
      this.columns = columns;
    }
    this.rows += rows;
    const { cells, indices, counts } = this;
    const { loops } = this.kernel;
    for (let from = 0; from < rows; from += RUN_ROWS) {
      const length = Math.min(RUN_ROWS, rows - from);
      cells.set(columns[0]!.indices.subarray(from, from + length));
      for (let at = 1; at < columns.length; at++) {
        const column = columns[at]!;
        indices.set(column.indices.subarray(from, from + length));
        loops.combineCells(cells.byteOffset, indices.byteOffset, column.dictionary.length, length);
      }
      loops.countCells(counts.byteOffset, cells.byteOffset, length);
    }
    return true;
  }

  flush(): void {
    const { counts, cells, indices, weights, cellCount } = this;
    const { loops } = this.kernel;
    const split = this.columns.map((_, at) => (at === 0 ? cells : new Int32Array(RUN_ROWS)));
    for (let from = 0, found = 0; from < cellCount; found = 0) {
      // Fill the run: most cells of a composite are empty.
      while (from < cellCount && found < RUN_ROWS / 2) {
        const to = Math.min(cellCount, from + RUN_ROWS - found);
        const [cellsAt, weightsAt] = [cells.byteOffset + 4 * found, weights.byteOffset + 4 * found];
        found += loops.drainCells(counts.byteOffset, cellsAt, weightsAt, from, to);
        from = to;
      }
      if (found === 0) break;
      for (let at = split.length - 1; at > 0; at--) {
        const size = this.columns[at]!.dictionary.length;
        loops.splitCells(cells.byteOffset, indices.byteOffset, size, found);
        split[at]!.set(indices);
      }
      const entries = this.columns.map(({ layout, type, dictionary }, at): Column => ({
        layout,
        type,
        length: found,
        indices: split[at]!,
        dictionary,
      }));
      this.onEntries(entries, weights.subarray(0, found));
    }
    this.columns = [];
    this.cellCount = 0;
    this.rows = 0;
  }
}
