import type { JoinType } from '../../contract/terms.js';
import { castColumn } from '../../data/columns/cast.js';
import { toPlain } from '../../data/columns/gather.js';
import { isFilterJoin, keepsUnmatched, opposite } from '../../spark/join-rules.js';
import type { JoinShuffle, SideName } from '../../spark/shuffle.js';
import { joinedFields, type JoinedFields } from '../results/shape.js';
import { IntBuffer, widestRow, type RowBuffer, type Rows } from '../rows/rows.js';
import { Vector } from '../rows/vector.js';
import { rowsPerBatch } from '../storage/budget.js';
import type { Workspace } from '../storage/workspace.js';

/** The partner of a row that matched nothing. */
export const NO_ROW = -1;

/** Whether a row of this side can be in the result without a partner beside it. */
export function followsRows(how: JoinType, side: SideName): boolean {
  return keepsUnmatched(how, side) || (how === 'semi' && side === 'left');
}

/** Whether these are neighbouring rows, each once, as when every order finds its one customer. */
function isStretch(rows: Int32Array, from: number, to: number): boolean {
  const shift = rows[from]! - from;
  for (let at = from; at < to; at++) if (rows[at] !== at + shift) return false;
  return rows[from] !== NO_ROW;
}

/**
 * Collects pairs of row numbers and turns them into result rows. One side is streamed; the other
 * is the one whose rows are looked up.
 */
export class JoinOutput {
  /** Once `count` reaches this, flush; there is room for as many pairs again. */
  readonly capacity: number;
  readonly keepsStreamed: boolean;
  readonly keepsLookedUp: boolean;
  /** Whether a match gives a row for each partner; else it gives one (semi) or none (anti). */
  readonly pairsUp: boolean;
  readonly keepsMatched: boolean;
  /** Whether looked-up rows are in the result by themselves, according to whether they matched. */
  readonly followsLookedUp: boolean;
  count = 0;
  private readonly streamedRows: Int32Array;
  private readonly lookedUpRows: Int32Array;
  private readonly fields: JoinedFields;
  private readonly gathered: Record<SideName, RowBuffer>;
  private readonly bothKeys: RowBuffer;
  private readonly keys: RowBuffer;
  private readonly choices = new IntBuffer();

  constructor(
    private readonly workspace: Workspace,
    shuffle: JoinShuffle,
    private readonly ansi: boolean,
    private readonly how: JoinType,
    readonly streamed: SideName,
  ) {
    this.capacity = workspace.budget.batchRows;
    const keeps = (side: SideName): boolean =>
      keepsUnmatched(how, side) || (side === 'left' && shuffle.context?.marksMatches === true);
    this.keepsStreamed = keeps(streamed);
    this.keepsLookedUp = keeps(opposite(streamed));
    this.pairsUp = !isFilterJoin(how);
    this.keepsMatched = how === 'semi' && streamed === 'left';
    this.followsLookedUp = followsRows(how, opposite(streamed));
    this.streamedRows = new Int32Array(2 * this.capacity);
    this.lookedUpRows = new Int32Array(2 * this.capacity);
    const fields = (this.fields = joinedFields(shuffle, ansi));
    const bufferFor = (side: SideName): RowBuffer =>
      workspace.buffer(
        `joined ${side}`,
        fields[side].map(({ type }) => type),
      );
    this.gathered = { left: bufferFor('left'), right: bufferFor('right') };
    const keyTypes = fields.keys.map(({ type }) => type);
    this.bothKeys = workspace.buffer('joined both keys', keyTypes);
    this.keys = workspace.buffer('joined keys', keyTypes);
  }

  get isFull(): boolean {
    return this.count >= this.capacity;
  }

  add(streamedRow: number, lookedUpRow: number): void {
    this.streamedRows[this.count] = streamedRow;
    this.lookedUpRows[this.count++] = lookedUpRow;
  }

  /** Pairs each streamed row of a range with each looked-up row of another. */
  addAll(from: number, to: number, firstPartner: number, endPartner: number): void {
    const { streamedRows, lookedUpRows } = this;
    let { count } = this;
    for (let partner = firstPartner; partner < endPartner; partner++) {
      for (let row = from; row < to; row++) {
        streamedRows[count] = row;
        lookedUpRows[count++] = partner;
      }
    }
    this.count = count;
  }

  /** The pairs so far, in batches. A side is null when no pair has a row of it. */
  *flush(streamed: Rows | null, lookedUp: Rows | null, lookedUpBytes?: number): Generator<Rows> {
    const { count } = this;
    if (count === 0) return;
    this.count = 0;
    const rowBytes = (rows: Rows | null): number => (rows ? widestRow(rows) : 0);
    const step = rowsPerBatch(
      this.workspace.budget,
      rowBytes(streamed) + (lookedUpBytes ?? rowBytes(lookedUp)),
    );
    for (let from = 0; from < count; from += step) {
      const to = Math.min(count, from + step);
      const first = this.gather(this.streamed, streamed, this.streamedRows, from, to);
      const second = this.gather(opposite(this.streamed), lookedUp, this.lookedUpRows, from, to);
      const [left, right] = this.streamed === 'left' ? [first, second] : [second, first];
      yield { count: to - from, vectors: this.resultVectors({ left, right }, to - from) };
    }
  }

  /** The looked-up rows that are kept by themselves, given a mark for each that matched. */
  *leftOver(lookedUp: Rows, marks: Uint8Array): Generator<Rows> {
    const rowBytes = widestRow(lookedUp);
    for (let row = 0; row < lookedUp.count; row++) {
      if (marks[row] === 1 ? this.how === 'semi' : this.keepsLookedUp) this.add(NO_ROW, row);
      if (this.isFull) yield* this.flush(null, lookedUp, rowBytes);
    }
    yield* this.flush(null, lookedUp, rowBytes);
  }

  private gather(
    side: SideName,
    source: Rows | null,
    rows: Int32Array,
    from: number,
    to: number,
  ): readonly Vector[] {
    const { vectors } = this.gathered[side].clear();
    if (source && isStretch(rows, from, to)) {
      const first = rows[from]!;
      return vectors.map((_, at) =>
        Vector.over(source.vectors[at]!.asColumn(), first, first + to - from),
      );
    }
    const skipped = this.fields.keySides.includes(side) ? 0 : this.fields.keys.length;
    const hasGaps =
      keepsUnmatched(this.how, opposite(side)) && rows.subarray(from, to).includes(NO_ROW);
    for (let at = skipped; at < vectors.length; at++) {
      if (source) vectors[at]!.appendRows(source.vectors[at]!, rows, from, to, hasGaps);
      else vectors[at]!.appendNulls(to - from);
    }
    return vectors;
  }

  private resultVectors(sides: Record<SideName, readonly Vector[]>, count: number): Vector[] {
    const { keys, keySides } = this.fields;
    const { left, right } = sides;
    const key =
      keySides.length === 1
        ? sides[keySides[0]!].slice(0, keys.length)
        : keys.map((_, at) => this.coalesce(at, [left[at]!, right[at]!], count));
    return [...key, ...left.slice(keys.length), ...right.slice(keys.length)];
  }

  private coalesce(key: number, candidates: readonly Vector[], count: number): Vector {
    const both = this.bothKeys.vectors[key]!;
    both.clear();
    for (const candidate of candidates) {
      const cast = toPlain(castColumn(candidate.toColumn(), both.type, this.ansi));
      both.appendRange(Vector.over(cast), 0, count);
    }
    const { nulls } = both;
    const choices = this.choices.take(count);
    for (let row = 0; row < count; row++) choices[row] = nulls?.[row] ? count + row : row;
    const chosen = this.keys.vectors[key]!;
    chosen.clear();
    chosen.appendRows(both, choices, 0, count);
    return chosen;
  }
}
