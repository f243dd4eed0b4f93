import type { Layout } from '../layout.js';
import { compareKeys, endOfKey } from '../rows/order.js';
import { pick, type RowBuffer, type Rows } from '../rows/rows.js';
import type { SpilledRows, SpillFile } from '../storage/spill-file.js';
import type { Workspace } from '../storage/workspace.js';
import type { JoinCursor } from './join-cursor.js';

/** The looked-up rows of one key of a merge join, set aside: on disk if need be. */
export class HeldKey {
  count = 0;
  private readonly key: RowBuffer;
  private readonly matches: RowBuffer;
  private readonly reloaded: RowBuffer;
  private spilled: SpilledRows[] = [];
  private file: SpillFile | undefined;

  constructor(
    private readonly workspace: Workspace,
    { deliveredTypes: types, grouping }: Layout,
  ) {
    this.key = workspace.buffer('matched key', pick(types, grouping));
    this.matches = workspace.buffer('matches', types);
    this.reloaded = workspace.buffer('reloaded matches', types);
  }

  /** Takes the cursor's rows for as long as they have its present key. */
  hold(lookedUp: JoinCursor): void {
    const { workspace } = this;
    const { chunkBytes, sortBytes } = workspace.budget;
    const matches = this.matches.clear();
    this.key.clear().appendRange(lookedUp.keys, lookedUp.row, lookedUp.row + 1);
    for (const { from, to } of this.stretches(lookedUp)) {
      matches.appendRange(lookedUp.rows.vectors, from, to);
      this.count += to - from;
      // Once spilling, smaller pieces keep reloading cheap in memory.
      if (matches.byteSize < (this.file ? chunkBytes : sortBytes)) continue;
      this.file ??= workspace.spillFile('matches');
      this.spilled.push(this.file.write(matches));
      matches.clear();
    }
  }

  /** Each stretch of a cursor's rows that has the key, a batch at a time. */
  *stretches(cursor: JoinCursor): Generator<{ from: number; to: number }> {
    while (cursor.hasRow()) {
      const from = cursor.row;
      if (compareKeys(cursor.keys, from, this.key.vectors, 0) !== 0) return;
      cursor.row = endOfKey(cursor.keys, from, cursor.rows.count);
      yield { from, to: cursor.row };
    }
  }

  /** The rows, in their order. */
  *pieces(): Generator<Rows> {
    for (const piece of this.spilled) yield this.file!.read(piece, this.reloaded);
    yield this.matches;
  }

  release(): void {
    this.file?.close();
    this.file = undefined;
    this.spilled = [];
    this.count = 0;
  }
}
