import type { Column } from '../../columns/column.js';

/** Reads one column of a row group from front to back, in steps that its caller chooses. */
export interface Cursor {
  /** Rows that `take` can give now. */
  readonly ready: number;
  /** Makes at least one row ready. Call it only when none is. */
  advance(): Promise<void>;
  take(rows: number): Column;
  close?(): void;
}

/** The rows of a row group to read: `from` up to but not including `to`, of `total`. */
export interface RowRange {
  readonly from: number;
  readonly to: number;
  readonly total: number;
}
