// Walks two sorted sides together. With streamed keys 1 2 2 and looked-up keys 2 2 3, row 0 has no
// match, and rows 1 and 2 each pair with looked-up rows 0 and 1. A key whose looked-up rows reach
// the end of their batch may go on for ever, so its rows are set aside, on disk if need be.
import { compareKeys, endOfKey, hasNull } from '../rows/order.js';
import { widestRow, type Rows } from '../rows/rows.js';
import type { HeldKey } from './held-key.js';
import type { JoinCursor } from './join-cursor.js';
import { NO_ROW, type JoinOutput } from './join-output.js';

/** Pairs rows until a batch ends or the output is full; true if it stopped at a key to set aside. */
function pairRows(streamed: JoinCursor, lookedUp: JoinCursor, output: JoinOutput): boolean {
  const { keys, rows } = streamed;
  const { keys: partnerKeys, rows: partners } = lookedUp;
  let { row } = streamed;
  let { row: partner, matchedTo } = lookedUp;
  let isOpenEnded = false;
  while (row < rows.count && partner < partners.count && output.count < output.capacity) {
    const order = compareKeys(keys, row, partnerKeys, partner);
    if (order > 0) {
      if (partner < matchedTo) partner = matchedTo;
      else if (output.keepsLookedUp) output.add(NO_ROW, partner++);
      else partner++;
    } else if (order < 0 || hasNull(keys, row)) {
      if (output.keepsStreamed) output.add(row, NO_ROW);
      row++;
    } else if (!output.pairsUp) {
      if (output.keepsMatched) output.add(row, NO_ROW);
      row++;
    } else {
      if (matchedTo <= partner) matchedTo = endOfKey(partnerKeys, partner, partners.count);
      isOpenEnded = matchedTo === partners.count;
      if (isOpenEnded) break;
      const first = row;
      const room = ((output.capacity - output.count) / (matchedTo - partner)) | 0;
      row = endOfKey(keys, first, Math.min(rows.count, first + room));
      output.addAll(first, row, partner, matchedTo);
    }
  }
  streamed.row = row;
  lookedUp.row = partner;
  lookedUp.matchedTo = matchedTo;
  return isOpenEnded;
}

/** Adds pairs `done` and on of rows `from` to `to` with `partners` rows; returns how many are done. */
function pairAll(
  output: JoinOutput,
  from: number,
  to: number,
  partners: number,
  done: number,
): number {
  let row = from + Math.floor(done / partners);
  let partner = done % partners;
  while (row < to && output.count < output.capacity) {
    output.add(row, partner++);
    if (partner === partners) {
      row++;
      partner = 0;
    }
  }
  return done + output.count;
}

export class MergeJoin {
  constructor(
    protected readonly output: JoinOutput,
    protected readonly held: HeldKey,
  ) {}

  *join(streamed: JoinCursor, lookedUp: JoinCursor): Generator<Rows> {
    const { output, held } = this;
    try {
      while (streamed.hasRow() && lookedUp.hasRow()) {
        const isOpenEnded = this.pairBatches(streamed, lookedUp);
        yield* output.flush(streamed.rows, lookedUp.rows);
        if (!isOpenEnded) continue;
        held.hold(lookedUp);
        yield* this.joinHeldKey(streamed);
        held.release();
      }
      while (output.keepsStreamed && streamed.hasRow()) {
        while (streamed.row < streamed.rows.count) output.add(streamed.row++, NO_ROW);
        yield* output.flush(streamed.rows, null);
      }
      this.leaveKey(lookedUp);
      yield* output.flush(null, lookedUp.rows);
      while (output.keepsLookedUp && lookedUp.hasRow()) {
        while (lookedUp.row < lookedUp.rows.count) output.add(NO_ROW, lookedUp.row++);
        yield* output.flush(null, lookedUp.rows);
      }
    } finally {
      held.release();
      streamed.close();
      lookedUp.close();
    }
  }

  protected pairBatches(streamed: JoinCursor, lookedUp: JoinCursor): boolean {
    return pairRows(streamed, lookedUp, this.output);
  }

  /** Moves past the looked-up rows of the last key that matched. */
  protected leaveKey(lookedUp: JoinCursor): void {
    lookedUp.row = Math.max(lookedUp.row, lookedUp.matchedTo);
  }

  protected *joinHeldKey(streamed: JoinCursor): Generator<Rows> {
    for (const { from, to } of this.held.stretches(streamed))
      for (const partners of this.held.pieces())
        yield* this.cross(streamed.rows, from, to, partners);
  }

  private *cross(rows: Rows, from: number, to: number, partners: Rows): Generator<Rows> {
    const partnerBytes = widestRow(partners);
    for (let done = 0; done < (to - from) * partners.count;) {
      done = pairAll(this.output, from, to, partners.count, done);
      yield* this.output.flush(rows, partners, partnerBytes);
    }
  }
}
