// What one thread does in a pass: read units of work and count every requested key in them.
import { plainValues, type Column } from '../../data/columns/column.js';
import type { Slice } from '../../data/dataset.js';
import { matchingRows } from '../../data/columns/filter.js';
import { gather } from '../../data/columns/gather.js';
import { hashRows } from '../../data/columns/hash-rows.js';
import { readSlice } from '../../data/read.js';
import type { Channel } from '../../pool/serve.js';
import { fixedRowBytes, variableBytes } from '../../spark/row-size.js';
import { fieldId, type Condition } from '../../spark/shuffle.js';
import type { Field } from '../../spark/types.js';
import {
  CounterMaker,
  type CountRequest,
  type KeyCounter,
  type RowWeights,
  type ThreadCounts,
  type UnitCounts,
} from '../counting/key-counter.js';
import { rowsIn } from './units.js';

export interface Pass {
  readonly requests: readonly CountRequest[];
  readonly where: readonly Condition[];
  /** Count the bytes of these columns instead of rows. */
  readonly weighed: readonly Field[] | null;
}

export interface UnitResult {
  /** Before the filter. */
  readonly inputRows: number;
  /** One for each request. */
  readonly counts: readonly UnitCounts[];
}

export type ScanHandlers = {
  begin(pass: Pass): void;
  /** Emits the number of rows read since it last did. */
  count(slices: readonly Slice[], channel: Channel): Promise<UnitResult>;
  end(nothing: null): ThreadCounts[];
};

const PROGRESS_MS = 100;
/** The main thread counts too, and must soon get round to signals and its workers' replies. */
const PAUSE_MS = 2;

function weigh(columns: readonly Column[], rows: number): RowWeights {
  const bytes = new Int32Array(rows).fill(fixedRowBytes(columns.length));
  // Spark's hash skips nulls, so alone it would not tell (null, 1) from (1, null).
  const hashes = hashRows(columns, rows);
  columns.forEach((column, position) => {
    const values = plainValues(column);
    const indices = column.layout === 'dictionary' ? column.indices : null;
    for (let row = 0; row < rows; row++) {
      const at = indices === null ? row : indices[row]!;
      if (values.nulls?.[at]) hashes[row] = Math.imul(hashes[row]!, 31) + position + 1;
      if (values.layout === 'words') continue;
      bytes[row]! += variableBytes(values.type, values.offsets[at + 1]! - values.offsets[at]!);
    }
  });
  return { bytes, hashes };
}

class PassReader {
  private readonly fields: Field[] = [];
  private readonly keysAt: number[][];
  private readonly weighedAt: number[] | null;
  /** The fields before this many are counted; the rest only filter. */
  private readonly counted: number;
  private readonly whereAt: number[];

  constructor(
    private readonly pass: Pass,
    readonly counters: readonly KeyCounter[],
  ) {
    const positions = new Map<string, number>();
    const findPosition = (field: Field): number => {
      const identity = fieldId(field);
      if (!positions.has(identity)) positions.set(identity, this.fields.push(field) - 1);
      return positions.get(identity)!;
    };
    this.keysAt = pass.requests.map(({ key }) => key.map(findPosition));
    this.weighedAt = pass.weighed?.map(findPosition) ?? null;
    this.counted = this.fields.length;
    this.whereAt = pass.where.map(({ field }) => findPosition(field));
  }

  async count(slices: readonly Slice[], channel: Channel): Promise<UnitResult> {
    let inputRows = 0;
    let reportedRows = 0;
    let pausedAt = performance.now();
    let reportedAt = pausedAt;
    for (const slice of slices) {
      const lastRow = inputRows + (rowsIn(slice) ?? Infinity);
      for await (const { columns, rows } of readSlice(slice, this.fields)) {
        this.add(columns, rows);
        inputRows += rows;
        if (inputRows === lastRow) for (const counter of this.counters) counter.endDictionaries();
        if (performance.now() - pausedAt < PAUSE_MS) continue;
        await new Promise(setImmediate);
        pausedAt = performance.now();
        if (pausedAt - reportedAt < PROGRESS_MS) continue;
        channel.emit(inputRows - reportedRows);
        [reportedRows, reportedAt] = [inputRows, pausedAt];
      }
    }
    return { inputRows, counts: this.counters.map((counter) => counter.endUnit()) };
  }

  private add(read: readonly Column[], readRows: number): void {
    let columns = read;
    let rows = readRows;
    const at = (position: number): Column => columns[position]!;
    if (this.whereAt.length > 0) {
      const kept = matchingRows(this.pass.where, this.whereAt.map(at), rows);
      columns = read.slice(0, this.counted).map((column) => gather(column, kept));
      rows = kept.length;
    }
    const weights = this.weighedAt && weigh(this.weighedAt.map(at), rows);
    this.counters.forEach((counter, index) => {
      counter.add(this.keysAt[index]!.map(at), rows, weights);
    });
  }
}

export function scanHandlers(): ScanHandlers {
  const counters = new CounterMaker();
  let reader: PassReader | null = null;
  return {
    begin(pass) {
      reader = new PassReader(pass, counters.make(pass.requests));
    },
    // Results are copied, not transferred: one detached buffer slows a thread's typed arrays for good.
    count: (slices, channel) => reader!.count(slices, channel),
    end() {
      const counts = reader!.counters.map((counter) => counter.threadCounts());
      reader = null;
      return counts;
    },
  };
}
