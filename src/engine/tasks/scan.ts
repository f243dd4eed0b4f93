import { castColumn } from '../../data/columns/cast.js';
import type { Batch, Column, PlainColumn } from '../../data/columns/column.js';
import { matchingRows } from '../../data/columns/filter.js';
import { readSlice } from '../../data/read.js';
import type { RowSelection } from '../../remedies/plan.js';
import { getSide, type Condition, type SideName } from '../../spark/shuffle.js';
import { sum } from '../../spark/statistics.js';
import type { Field } from '../../spark/types.js';
import { besides, findPosition, layOut, widestBranch, type Layout } from '../layout.js';
import { ListedKeys } from '../rows/key-index.js';
import { hasNull } from '../rows/order.js';
import { IntBuffer, pick, widestRow, type RowBuffer, type Rows } from '../rows/rows.js';
import { Vector } from '../rows/vector.js';
import { rowsPerBatch } from '../storage/budget.js';
import { DealtRows } from './dealt-rows.js';
import type { TaskContext } from './stage.js';

const BATCHES_PER_SCAN = 8;

interface Dictionary {
  readonly values: Vector;
  readonly rowBytes: number;
}

/** Clears `keep` for the rows that fail. */
type RowTest = (vectors: readonly Vector[], count: number, keep: Int32Array) => void;

function nullTest(columns: readonly number[], wanted: boolean): RowTest {
  return (vectors, count, keep) => {
    const keys = pick(vectors, columns).filter(({ nulls }) => nulls !== null);
    if (keys.length === 0 && !wanted) return;
    for (let row = 0; row < count; row++) if (hasNull(keys, row) !== wanted) keep[row] = 0;
  };
}

function selectionTest(
  { plan }: TaskContext,
  layout: Layout,
  rows: RowSelection,
  wanted: boolean,
): RowTest {
  if (rows.kind === 'null-keys') return nullTest(layout.keys, wanted);
  if (rows.kind === 'rest') return (_, count, keep) => void (wanted || keep.fill(0, 0, count));
  const keys = rows.keys.map((value) => ({ value }));
  const listed = new ListedKeys(plan.shuffle.keyTypes, keys);
  return (vectors, count, keep) => {
    const places = listed.find(pick(vectors, layout.keys), count);
    // No branch: listed and unlisted rows come at random.
    const flip = Number(wanted);
    for (let row = 0; row < count; row++) keep[row]! &= (places[row]! >>> 31) ^ flip;
  };
}

function keptRows(keep: Int32Array, count: number, rows: Int32Array): number {
  let kept = 0;
  for (let row = 0; row < count; row++) {
    rows[kept] = row;
    kept += keep[row]!;
  }
  return kept;
}

function keepOnly(rows: Int32Array, keep: Int32Array, count: number): void {
  keep.fill(0, 0, count);
  for (let at = 0; at < rows.length; at++) keep[rows[at]!] = 1;
}

function sliceColumn(column: Column, from: number, to: number): Column {
  if (from === 0 && to === column.length) return column;
  if (column.layout !== 'dictionary') return Vector.over(column, from, to).toColumn();
  return { ...column, length: to - from, indices: column.indices.subarray(from, to) };
}

/** Reads the rows of one side that belong to a branch: a layout's columns, casts and extras. */
export class Scan {
  private readonly fields: readonly Field[];
  private readonly where: readonly Condition[];
  private readonly dealt: DealtRows | undefined;
  private readonly tests: readonly RowTest[];
  /** The columns that the tests read; the others are decoded only for the rows that pass. */
  private readonly tested: readonly number[];
  private readonly decoded: RowBuffer;
  private readonly passed: RowBuffer;
  private readonly dictionaries = new WeakMap<PlainColumn, Dictionary>();
  private readonly keep = new IntBuffer();
  private readonly kept = new IntBuffer();
  private readonly entries = new IntBuffer();

  constructor(
    private readonly context: TaskContext,
    private readonly side: SideName,
    private readonly layout: Layout,
  ) {
    const { plan, branch, workspace } = context;
    const { key, where, dropsNullKeys } = getSide(plan.shuffle, side);
    const carried = [...layout.used, ...layout.extras];
    const spread = context.spread[side];
    // Rows that were dealt out have passed the filter.
    this.where = layout.isLate || spread ? [] : where;
    this.fields = [
      ...carried,
      ...besides(
        carried,
        this.where.map(({ field }) => field),
      ),
    ];
    this.dealt = spread && new DealtRows(context, side, spread, this.fields);
    const rawKeys = key.map((_, at) => at);

    const earlier = plan.branches.slice(0, plan.branches.indexOf(branch));
    this.tests = [
      ...(dropsNullKeys ? [nullTest(rawKeys, false)] : []),
      ...earlier.map(({ rows }) => selectionTest(context, layout, rows, false)),
      selectionTest(context, layout, branch.rows, true),
    ];
    this.tested = [...new Set([...rawKeys, ...layout.keys])];

    this.decoded = workspace.buffer('decoded', layout.scannedTypes);
    this.passed = workspace.buffer('passed', layout.scannedTypes);
  }

  /** Calls `visit` with each batch of a map task, none empty, and returns the number of rows. */
  async read(task: number, visit: (rows: Rows) => void | Promise<void>): Promise<number> {
    let total = 0;
    for await (const batch of this.dealt?.batches(task) ?? this.readFiles(task)) {
      const step = this.rowsAtOnce(batch.columns);
      for (let from = 0; from < batch.rows; from += step) {
        const to = Math.min(batch.rows, from + step);
        const rows = this.select(
          batch.columns.map((column) => sliceColumn(column, from, to)),
          to - from,
        );
        total += rows.count;
        if (rows.count > 0) await visit(rows);
      }
    }
    return total;
  }

  private async *readFiles(task: number): AsyncGenerator<Batch> {
    const { slices } = this.context.inputs[this.side][task]!;
    for (const slice of slices) yield* readSlice(slice, this.fields);
  }

  /** A few long values in a dictionary can decode to far more than the batch that was read. */
  private rowsAtOnce(columns: readonly Column[]): number {
    const widths = columns.map((column) =>
      column.layout === 'dictionary' ? this.getDictionary(column.dictionary).rowBytes : 0,
    );
    return BATCHES_PER_SCAN * rowsPerBatch(this.context.workspace.budget, sum(widths));
  }

  private select(read: readonly Column[], count: number): Rows {
    const { layout, where, fields } = this;
    const { ansi, plan } = this.context;
    const { used, casts, extras } = layout;
    const columns = [
      ...read.slice(0, used.length),
      ...casts.map((at) => castColumn(read[at]!, plan.shuffle.keyTypes[at]!, ansi)),
      ...read.slice(used.length, used.length + extras.length),
    ];
    const keep = this.keep.take(count).fill(1, 0, count);
    if (where.length > 0) {
      const operands = where.map(({ field }) => read[findPosition(field, fields)]!);
      keepOnly(matchingRows(where, operands, count), keep, count);
    }
    const vectors: Vector[] = [];
    for (const at of this.tested) vectors[at] = this.decode(columns[at]!, at, count);
    for (const test of this.tests) test(vectors, count, keep);
    const rows = this.kept.take(count + 1);
    const kept = keep.subarray(0, count).includes(0) ? keptRows(keep, count, rows) : count;
    if (kept === count) {
      return {
        count,
        vectors: columns.map((column, at) => vectors[at] ?? this.decode(column, at, count)),
      };
    }
    const passed = this.passed.clear().vectors;
    columns.forEach((column, at) => this.gather(column, rows, kept, passed[at]!));
    return { count: kept, vectors: passed };
  }

  private decode(column: Column, at: number, count: number): Vector {
    if (column.layout !== 'dictionary') return Vector.over(column, 0, count);
    const vector = this.decoded.vectors[at]!;
    vector.clear();
    vector.appendRows(this.getDictionary(column.dictionary).values, column.indices, 0, count);
    return vector;
  }

  private gather(column: Column, rows: Int32Array, count: number, target: Vector): void {
    if (column.layout !== 'dictionary')
      return target.appendRows(Vector.over(column), rows, 0, count);
    const entries = this.entries.take(count);
    const { indices } = column;
    for (let at = 0; at < count; at++) entries[at] = indices[rows[at]!]!;
    target.appendRows(this.getDictionary(column.dictionary).values, entries, 0, count);
  }

  private getDictionary(dictionary: PlainColumn): Dictionary {
    let known = this.dictionaries.get(dictionary);
    if (!known) {
      const values = Vector.over(dictionary);
      known = { values, rowBytes: widestRow({ count: values.length, vectors: [values] }) };
      this.dictionaries.set(dictionary, known);
    }
    return known;
  }
}

/** Reads the rows of every branch. */
export function wholeScan(context: TaskContext, side: SideName): { scan: Scan; layout: Layout } {
  const { plan } = context;
  const branch = { ...widestBranch(plan, side), rows: { kind: 'rest' } } as const;
  const layout = layOut(plan, branch, side, 'shuffled');
  const whole = { ...context, plan: { ...plan, branches: [branch] }, branch };
  return { scan: new Scan(whole, side, layout), layout };
}
