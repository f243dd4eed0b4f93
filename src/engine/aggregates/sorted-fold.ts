import { ascending, KeyStarts, type SortKey } from '../rows/order.js';
import { INT, pick, RowBuffer, IntBuffer, type Rows } from '../rows/rows.js';
import { Vector } from '../rows/vector.js';
import type { Workspace } from '../storage/workspace.js';
import type { GroupStates } from './group-states.js';
import type { RowForm } from './row-forms.js';

/**
 * - `final`: result rows.
 * - `counted`: a partial result for each key, its distinct values counted. Right when no other task
 *   has the same key and value.
 * - `uncounted`: a partial result for each key and distinct value.
 */
export type FoldOutput = 'final' | 'counted' | 'uncounted';

/** Aggregates rows that come sorted by `order`, holding only a batch of groups at a time. */
export class SortedFold {
  readonly order: readonly SortKey[];
  /** The columns that make a group, and those of them that the output keeps: all but the salt. */
  private readonly grouping: readonly number[];
  private readonly kept: readonly number[];
  private readonly groupKeys: RowBuffer;
  private readonly starts: KeyStarts;
  private readonly counters: readonly { column: number; starts: KeyStarts; isNew: Vector }[];
  private readonly blanks: RowBuffer;
  private readonly groupIds = new IntBuffer();
  private readonly firstRows = new IntBuffer();

  constructor(
    private readonly workspace: Workspace,
    private readonly states: GroupStates,
    private readonly form: RowForm,
    keyColumns: number,
    private readonly output: FoldOutput,
  ) {
    const [uncounted, counted] = output === 'uncounted' ? [form.distinct, []] : [[], form.distinct];
    this.order = ascending([...form.grouping, ...form.distinct]);
    this.grouping = [...form.grouping, ...uncounted];
    this.kept = [...form.grouping.slice(0, keyColumns), ...uncounted];
    this.groupKeys = workspace.buffer('group keys', pick(form.types, this.kept));
    this.starts = new KeyStarts(pick(form.types, this.grouping));
    this.blanks = RowBuffer.of(pick(form.types, counted));
    this.counters = counted.map((column) => ({
      column,
      starts: new KeyStarts(pick(form.types, [column])),
      isNew: new Vector(INT),
    }));
  }

  *fold(sorted: Iterable<Rows>): Generator<Rows> {
    const { groupKeys, states } = this;
    const { batchRows, batchBytes } = this.workspace.budget;
    this.starts.restart();
    for (const rows of sorted) {
      const starts = this.starts.mark(pick(rows.vectors, this.grouping), rows.count);
      const newValues = this.markNewValues(rows, starts);
      const isFull =
        groupKeys.count >= batchRows || groupKeys.byteSize + states.byteSize >= batchBytes;
      // The last group may go on, so results can leave only where a new one starts.
      const cut = isFull ? starts.subarray(0, rows.count).indexOf(1) : -1;
      if (cut >= 0) {
        this.add(rows, starts, newValues, 0, cut);
        yield* this.flush();
      }
      this.add(rows, starts, newValues, Math.max(0, cut), rows.count);
    }
    yield* this.flush();
  }

  private markNewValues({ count, vectors }: Rows, groupStarts: Int32Array): Vector[] {
    return this.counters.map(({ column, starts, isNew }) => {
      const { nulls } = vectors[column]!;
      const changes = starts.mark([vectors[column]!], count);
      isNew.clear();
      isNew.extend(count, true);
      const isOld = isNew.nulls!;
      for (let row = 0; row < count; row++) {
        isOld[row] = (1 ^ (changes[row]! | groupStarts[row]!)) | (nulls === null ? 0 : nulls[row]!);
      }
      return isNew;
    });
  }

  private add(rows: Rows, starts: Int32Array, newValues: Vector[], from: number, to: number): void {
    const { groupKeys } = this;
    const groupIds = this.groupIds.take(to);
    const firstRows = this.firstRows.take(to + 1);
    const last = groupKeys.count - 1;
    let started = 0;
    for (let row = from; row < to; row++) {
      firstRows[started] = row;
      started += starts[row]!;
      groupIds[row] = last + started;
    }
    groupKeys.appendRows(pick(rows.vectors, this.kept), firstRows, 0, started);
    this.states.add(
      this.form,
      rows.vectors,
      { groupIds, from, to, groups: groupKeys.count },
      newValues,
    );
  }

  private *flush(): Generator<Rows> {
    const { groupKeys, states, blanks } = this;
    const { count, vectors } = groupKeys;
    if (count === 0) return;
    if (this.output === 'final') yield { count, vectors: states.final(vectors, count) };
    else {
      for (const blank of blanks.clear().vectors) blank.appendNulls(count);
      yield { count, vectors: [...vectors, ...blanks.vectors, ...states.partial(count)] };
    }
    groupKeys.clear();
    states.clear();
  }
}
