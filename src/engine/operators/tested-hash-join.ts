// A broadcast join with a further condition. With one key for all rows, it is a nested loop.
import type { PairTester } from '../conditions/pair-tester.js';
import { ascending } from '../rows/order.js';
import { IntBuffer, RowBuffer, type Rows } from '../rows/rows.js';
import { sortRows } from '../rows/sort.js';
import type { Arena } from '../storage/arena.js';
import { buildTable, HashJoin, type HashTable } from './hash-join.js';
import { NO_ROW, type JoinOutput } from './join-output.js';

/** A table in which each key's rows lie together, so that one loop tests them all. */
export function buildTestedTable(
  rows: Rows,
  keyColumns: readonly number[],
  arena: Arena,
): HashTable {
  const { count, vectors } = rows;
  const order = sortRows(rows, ascending(keyColumns), new IntBuffer());
  const sorted = RowBuffer.of(vectors.map(({ type }) => type)).appendRows(vectors, order, 0, count);
  const table = buildTable(sorted, keyColumns, arena);
  const ends = new Int32Array(count);
  for (let row = count - 1; row >= 0; row--)
    ends[row] = table.nextRows[row] === row + 1 ? ends[row + 1]! : row + 1;
  const marks = new Uint8Array(new SharedArrayBuffer(count));
  return { ...table, tested: { ends: arena.share(ends), marks } };
}

export class TestedHashJoin extends HashJoin {
  constructor(
    table: HashTable,
    output: JoinOutput,
    keyColumns: readonly number[],
    private readonly tester: PairTester,
  ) {
    super(table, output, keyColumns);
  }

  override *join(rows: Rows): Generator<Rows> {
    const { output, tester, partners, table } = this;
    const { ends } = table.tested!;
    const marks = output.followsLookedUp ? table.tested!.marks : null;
    const firsts = this.firstMatches(rows);
    tester.open(0, rows.count);
    tester.bind(rows, partners);
    for (let row = 0; row < rows.count; row++) {
      let partner = firsts[row]!;
      for (const end = partner === NO_ROW ? partner : ends[partner]!; partner < end;) {
        partner = tester.pair(row, partner, end, marks);
        if (output.isFull) yield* output.flush(rows, partners, table.rowBytes);
      }
      tester.settle(row);
      if (output.isFull) yield* output.flush(rows, partners, table.rowBytes);
    }
    yield* output.flush(rows, partners, table.rowBytes);
  }
}
