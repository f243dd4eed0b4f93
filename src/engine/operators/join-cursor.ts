import { pick, type Rows } from '../rows/rows.js';
import type { Vector } from '../rows/vector.js';

export class JoinCursor {
  rows: Rows = { count: 0, vectors: [] };
  keys: readonly Vector[] = [];
  row = 0;
  /** The rows from `row` up to this one share a key, and have matched. */
  matchedTo = 0;

  constructor(
    private readonly batches: Generator<Rows>,
    private readonly keyColumns: readonly number[],
  ) {}

  /** Whether there is a current row. It may load the next batch, which ends the last one's life. */
  hasRow(): boolean {
    if (this.row < this.rows.count) return true;
    const { done, value } = this.batches.next();
    if (done) return false;
    this.rows = value;
    this.keys = pick(value.vectors, this.keyColumns);
    this.row = this.matchedTo = 0;
    return true;
  }

  close(): void {
    this.batches.return(null);
  }
}
