import type { PlainColumn } from '../../data/columns/column.js';
import { KeyIndex } from '../rows/key-index.js';
import { hasNull } from '../rows/order.js';
import { pick, RowBuffer, toVectors, widestRow, type Rows } from '../rows/rows.js';
import type { Vector } from '../rows/vector.js';
import type { Arena } from '../storage/arena.js';
import { NO_ROW, type JoinOutput } from './join-output.js';

/** A broadcast side. Its arrays are in shared memory, so all threads read the one copy. */
export interface HashTable {
  readonly columns: readonly PlainColumn[];
  readonly rowBytes: number;
  readonly keys: readonly PlainColumn[];
  readonly slots: Int32Array;
  /** At a key's number plus one, so that an absent key's -1 finds NO_ROW. */
  readonly firstRows: Int32Array;
  /** Each row's successor with the same key. */
  readonly nextRows: Int32Array;
  readonly hasNullKey: boolean;
  /** For a further condition: where each row's key ends, and a mark for each row that has matched. */
  readonly tested?: { readonly ends: Int32Array; readonly marks: Uint8Array };
}

function shareColumn(vector: Vector, arena: Arena): PlainColumn {
  const column = vector.toColumn();
  const nulls = column.nulls && arena.share(column.nulls);
  return column.layout === 'words'
    ? { ...column, nulls, words: arena.share(column.words) }
    : { ...column, nulls, offsets: arena.share(column.offsets), bytes: arena.share(column.bytes) };
}

export function buildTable(rows: Rows, keyColumns: readonly number[], arena: Arena): HashTable {
  const { count } = rows;
  const keys = pick(rows.vectors, keyColumns);
  const index = new KeyIndex(RowBuffer.of(keys.map(({ type }) => type)));
  const ids = index.add(keys, count);
  const firstRows = new Int32Array(index.keys.count + 1).fill(NO_ROW);
  const nextRows = new Int32Array(count);
  for (let row = count - 1; row >= 0; row--) {
    if (hasNull(keys, row)) continue;
    nextRows[row] = firstRows[ids[row]! + 1]!;
    firstRows[ids[row]! + 1] = row;
  }
  return {
    columns: rows.vectors.map((vector) => shareColumn(vector, arena)),
    rowBytes: widestRow(rows),
    keys: index.keys.vectors.map((vector) => shareColumn(vector, arena)),
    slots: arena.share(index.slots),
    firstRows: arena.share(firstRows),
    nextRows: arena.share(nextRows),
    hasNullKey: keys.some(({ nulls }) => nulls?.subarray(0, count).includes(1)),
  };
}

export function tableRows({ nextRows, columns }: HashTable): Rows {
  return { count: nextRows.length, vectors: toVectors(columns) };
}

export class HashJoin {
  private readonly index: KeyIndex;
  protected readonly partners: Rows;

  constructor(
    protected readonly table: HashTable,
    protected readonly output: JoinOutput,
    protected readonly keyColumns: readonly number[],
  ) {
    this.index = new KeyIndex(new RowBuffer(toVectors(table.keys)), table.slots);
    this.partners = tableRows(table);
  }

  *join(rows: Rows): Generator<Rows> {
    const { count } = rows;
    const matches = this.firstMatches(rows);
    for (let row = 0; row < count;) {
      row = this.pairRows(matches, row, count);
      yield* this.output.flush(rows, this.partners, this.table.rowBytes);
    }
  }

  protected firstMatches({ count, vectors }: Rows): Int32Array {
    return this.index.lookUp(this.table.firstRows, pick(vectors, this.keyColumns), count);
  }

  /** Pairs rows until the output is full, moving `matches` on; returns the first row not finished. */
  private pairRows(matches: Int32Array, from: number, count: number): number {
    const { output } = this;
    const { nextRows } = this.table;
    let row = from;
    while (row < count && output.count < output.capacity) {
      const match = matches[row]!;
      if (match !== NO_ROW && output.pairsUp) {
        output.add(row, match);
        if ((matches[row] = nextRows[match]!) !== NO_ROW) continue;
      } else if (match === NO_ROW ? output.keepsStreamed : output.keepsMatched) {
        output.add(row, NO_ROW);
      }
      row++;
    }
    return row;
  }
}

/** An anti join for NOT IN, where a null on either side counts as a match. */
export class NullAwareJoin extends HashJoin {
  protected override firstMatches(rows: Rows): Int32Array {
    const matches = super.firstMatches(rows);
    if (this.partners.count === 0) return matches;
    const keys = pick(rows.vectors, this.keyColumns);
    for (let row = 0; row < rows.count; row++)
      if (this.table.hasNullKey || hasNull(keys, row)) matches[row] = 0;
    return matches;
  }
}
