// A merge join with a further condition, which is tested on every pair of rows that share a key.
import { withRoom } from '../../data/memory/arrays.js';
import type { PairTester } from '../conditions/pair-tester.js';
import { compareKeys, endOfKey, hasNull } from '../rows/order.js';
import { widestRow, type Rows } from '../rows/rows.js';
import type { HeldKey } from './held-key.js';
import type { JoinCursor } from './join-cursor.js';
import { NO_ROW, type JoinOutput } from './join-output.js';
import { MergeJoin } from './merge-join.js';

export class TestedMergeJoin extends MergeJoin {
  /** In a full join: 1 for each looked-up row of the present key that has matched. */
  private marks: Uint8Array = new Uint8Array(0);

  constructor(
    output: JoinOutput,
    held: HeldKey,
    private readonly tester: PairTester,
  ) {
    super(output, held);
  }

  protected override pairBatches(streamed: JoinCursor, lookedUp: JoinCursor): boolean {
    const { output, tester } = this;
    const [count, partners] = [streamed.rows.count, lookedUp.rows.count];
    tester.bind(streamed.rows, lookedUp.rows);
    this.marks = withRoom(this.marks, partners);
    const marks = output.keepsLookedUp ? this.marks : null;
    while (streamed.row < count && lookedUp.row < partners && !output.isFull) {
      const { row } = streamed;
      const order = compareKeys(streamed.keys, row, lookedUp.keys, lookedUp.row);
      if (order > 0) {
        if (lookedUp.row < lookedUp.matchedTo) this.leaveKey(lookedUp);
        else if (output.keepsLookedUp) output.add(NO_ROW, lookedUp.row++);
        else lookedUp.row++;
        continue;
      }
      tester.open(row, row + 1);
      if (order === 0 && !hasNull(streamed.keys, row)) {
        if (lookedUp.matchedTo <= lookedUp.row) {
          lookedUp.matchedTo = endOfKey(lookedUp.keys, lookedUp.row, partners);
          marks?.fill(0, lookedUp.row, lookedUp.matchedTo);
        }
        if (lookedUp.matchedTo === partners) return true;
        // A full output has room for one more batch, and these rows are less than one.
        for (let from = lookedUp.row; from < lookedUp.matchedTo;)
          from = tester.pair(row, from, lookedUp.matchedTo, marks);
      }
      tester.settle(streamed.row++);
    }
    return false;
  }

  protected override leaveKey(lookedUp: JoinCursor): void {
    const { output, marks } = this;
    for (let { row } = lookedUp; output.keepsLookedUp && row < lookedUp.matchedTo; row++)
      if (marks[row] === 0) output.add(NO_ROW, row);
    super.leaveKey(lookedUp);
  }

  protected override *joinHeldKey(streamed: JoinCursor): Generator<Rows> {
    const { output, held, tester } = this;
    const marks = output.keepsLookedUp ? new Uint8Array(held.count) : null;
    for (const { from, to } of held.stretches(streamed)) {
      tester.open(from, to);
      for (const [partners, own] of this.piecesWith(marks))
        yield* this.testAll(streamed.rows, from, to, partners, own);
      for (let row = from; row < to; row++) tester.settle(row);
      yield* output.flush(streamed.rows, null);
    }
    if (!marks) return;
    for (const [partners, own] of this.piecesWith(marks)) yield* output.leftOver(partners, own!);
  }

  private *piecesWith(marks: Uint8Array | null): Generator<[Rows, Uint8Array | null]> {
    let first = 0;
    for (const partners of this.held.pieces()) {
      yield [partners, marks && marks.subarray(first)];
      first += partners.count;
    }
  }

  private *testAll(
    rows: Rows,
    from: number,
    to: number,
    partners: Rows,
    marks: Uint8Array | null,
  ): Generator<Rows> {
    const { output, tester } = this;
    const partnerBytes = widestRow(partners);
    tester.bind(rows, partners);
    for (let row = from; row < to; row++) {
      for (let partner = 0; partner < partners.count;) {
        partner = tester.pair(row, partner, partners.count, marks);
        if (output.isFull) yield* output.flush(rows, partners, partnerBytes);
      }
    }
    yield* output.flush(rows, partners, partnerBytes);
  }
}
