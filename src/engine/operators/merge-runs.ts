import type { SparkType } from '../../spark/types.js';
import { compareAt, type SortKey } from '../rows/order.js';
import { RowBuffer, type Rows } from '../rows/rows.js';
import type { Budget } from '../storage/budget.js';
import type { SpilledRows, SpillFile } from '../storage/spill-file.js';

export type SortedRun = readonly SpilledRows[];

interface RunCursor {
  readonly run: SortedRun;
  readonly rows: RowBuffer;
  batch: number;
  row: number;
}

/** Merges sorted runs through a heap of their first rows. */
export class RunMerger {
  private readonly heap: RunCursor[];
  private readonly merged: RowBuffer;

  constructor(
    private readonly file: SpillFile,
    runs: readonly SortedRun[],
    types: readonly SparkType[],
    private readonly keys: readonly SortKey[],
    private readonly budget: Budget,
  ) {
    this.merged = RowBuffer.of(types);
    this.heap = runs
      .map((run) => ({ run, rows: file.read(run[0]!, RowBuffer.of(types)), batch: 0, row: 0 }))
      .sort((a, b) => this.compare(a, a.row, b));
  }

  *batches(): Generator<Rows> {
    while (this.heap.length > 0) yield this.nextBatch();
  }

  private nextBatch(): Rows {
    const { heap, budget } = this;
    const merged = this.merged.clear();
    while (
      heap.length > 0 &&
      merged.count < budget.batchRows &&
      merged.byteSize < budget.batchBytes
    ) {
      const head = heap[0]!;
      const end = this.endOfLead(
        Math.min(head.rows.count, head.row + budget.batchRows - merged.count),
      );
      merged.appendRange(head.rows.vectors, head.row, end);
      head.row = end;
      if (end === head.rows.count) this.advance(head);
      this.siftDown();
    }
    return merged;
  }

  /** Where the first run stops being ahead of every other. */
  private endOfLead(limit: number): number {
    const { heap } = this;
    if (heap.length === 1) return limit;
    const head = heap[0]!;
    const rival = heap[this.lesserChild(0)]!;
    let end = head.row + 1;
    while (end < limit && this.compare(head, end, rival) <= 0) end++;
    return end;
  }

  private advance(head: RunCursor): void {
    head.row = 0;
    if (++head.batch < head.run.length) this.file.read(head.run[head.batch]!, head.rows);
    else {
      const last = this.heap.pop()!;
      if (last !== head) this.heap[0] = last;
    }
  }

  private lesserChild(parent: number): number {
    const { heap } = this;
    const left = 2 * parent + 1;
    if (left + 1 >= heap.length) return left;
    return this.compare(heap[left]!, heap[left]!.row, heap[left + 1]!) <= 0 ? left : left + 1;
  }

  private siftDown(): void {
    const { heap } = this;
    for (let at = 0; 2 * at + 1 < heap.length;) {
      const head = heap[at]!;
      const child = this.lesserChild(at);
      if (this.compare(head, head.row, heap[child]!) <= 0) return;
      heap[at] = heap[child]!;
      heap[(at = child)] = head;
    }
  }

  private compare(a: RunCursor, row: number, b: RunCursor): number {
    const { keys } = this;
    for (let at = 0; at < keys.length; at++) {
      const { column, descending } = keys[at]!;
      const order = compareAt(a.rows.vectors[column]!, row, b.rows.vectors[column]!, b.row);
      if (order !== 0) return descending ? -order : order;
    }
    return 0;
  }
}
