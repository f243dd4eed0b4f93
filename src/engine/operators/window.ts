import type { Branch } from '../../remedies/plan.js';
import type { WindowShuffle } from '../../spark/shuffle.js';
import { isNested } from '../../spark/types.js';
import { findPosition, type Layout } from '../layout.js';
import { ascending, KeyStarts, type SortKey } from '../rows/order.js';
import { IntBuffer, intVector, pick, type Rows } from '../rows/rows.js';

/** `row_number()` over rows that come sorted by `order`. */
export class RowNumbering {
  readonly order: readonly SortKey[];
  private readonly grouping: readonly number[];
  private readonly selected: readonly number[];
  /** The column that holds the rows in earlier slices of the key, if keys are sliced. */
  private readonly offsetColumn: number | null;
  private readonly starts: KeyStarts;
  private readonly numbers = new IntBuffer();
  private last = 0;

  constructor({ left, orderBy, inQuery }: WindowShuffle, branch: Branch, layout: Layout) {
    const { used, types } = layout;
    this.grouping = layout.grouping;
    this.selected = left.selected.map((field) => findPosition(field, used));
    this.offsetColumn = branch.routing.step === 'sliced' ? types.length + 1 : null;
    this.starts = new KeyStarts(pick(layout.deliveredTypes, this.grouping));
    const asked = [
      ...ascending(this.grouping),
      ...orderBy.map(({ field, descending }) => ({
        column: findPosition(field, used),
        descending,
      })),
    ];
    // A query's ties are left as they fall, as in Spark.
    const breakers = inQuery ? [] : this.selected;
    const ties = breakers.filter((column) => !asked.some((key) => key.column === column));
    // Nested columns break the last ties, or rows that differ only there could swap numbers.
    const nestedLast = ties.toSorted(
      (a, b) => Number(isNested(types[a]!)) - Number(isNested(types[b]!)),
    );
    this.order = [...asked, ...ascending(nestedLast)];
  }

  *number(sorted: Iterable<Rows>): Generator<Rows> {
    this.starts.restart();
    for (const rows of sorted) {
      const { count, vectors } = rows;
      yield {
        count,
        vectors: [...pick(vectors, this.selected), intVector(this.count(rows), count)],
      };
    }
  }

  private count({ count, vectors }: Rows): Int32Array {
    const starts = this.starts.mark(pick(vectors, this.grouping), count);
    const offsets = this.offsetColumn === null ? null : vectors[this.offsetColumn]!.words;
    const numbers = this.numbers.take(count);
    let { last } = this;
    for (let row = 0; row < count; row++) {
      if (starts[row] === 1) last = offsets === null ? 0 : offsets[row]!;
      numbers[row] = ++last;
    }
    this.last = last;
    return numbers;
  }
}
