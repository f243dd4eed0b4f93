// Most large joins are on an id: one integer column whose values lie close together. Counting those
// in an array indexed by the key takes a quarter of the time of DuckDB's hash table.
import { setImmediate } from 'node:timers/promises';
import type { DuckDBDataChunk } from '@duckdb/node-api';
import { TASKS_IN_A_WORD, type CountedSide } from '../../codegen/duckdb/print-key-counts.js';
import { columnName, taskCount } from '../../codegen/duckdb/rows-sql.js';
import { wordColumn, type WordColumn } from '../../data/columns/column.js';
import { hashRows } from '../../data/columns/hash-rows.js';
import { withRoom } from '../../data/memory/arrays.js';
import { sum } from '../../spark/statistics.js';
import { wordsPerValue, type SparkType } from '../../spark/types.js';
import { viewIntegers, type IntegerView } from './chunk-columns.js';
import type { Database } from './database.js';
import type { KeyTally } from './key-tally.js';
import { PlaceCounts } from './place-counts.js';

/** Null has place 0. The places before that of key 0 are for placeholders such as -1. */
const ZERO_PLACE = 1 << 14;
/** With more places than this for each row, most of the time would go into empty ones. */
const PLACES_PER_ROW = 16;
const MOST_PLACES = 2 ** 29;
const LEAST_ROWS = 100_000;
const MOST_ROWS = 2 ** 32 - 1;
const BATCH_KEYS = 8192;

/** Fills `places`, and gives the largest; MOST_PLACES if a key has none. */
function findPlaces(
  { words, width, valid }: IntegerView,
  places: Int32Array,
  rows: number,
): number {
  let largest = 0;
  for (let row = 0; row < rows; row++) {
    places[row] = 0;
    if (valid !== null && (valid[row >> 3]! & (1 << (row & 7))) === 0) continue;
    const low = words[row * width]!;
    const isWide = width === 2 && words[2 * row + 1] !== low >> 31;
    if (isWide || low <= -ZERO_PLACE || low >= MOST_PLACES) return MOST_PLACES;
    places[row] = low + ZERO_PLACE;
    if (low + ZERO_PLACE > largest) largest = low + ZERO_PLACE;
  }
  return largest;
}

function markTasks(
  bits: Int32Array,
  places: Int32Array,
  slots: Int32Array,
  tasks: Int32Array,
): void {
  for (let row = 0; row < slots.length; row++) {
    const task = tasks[slots[row]!]!;
    bits[2 * places[row]! + (task >> 5)]! |= 1 << task;
  }
}

function bitCount(word: number): number {
  let count = 0;
  for (let rest = word; rest !== 0; rest &= rest - 1) count++;
  return count;
}

class DenseCounts {
  /** For each side, the rows of each place. */
  private readonly counts: PlaceCounts[];
  /** Two words for each place, with a bit for each task. */
  private readonly taskBits: Int32Array;
  /** Used again for each batch of keys. */
  private readonly measures: Float64Array[];
  private places = new Int32Array(0);
  private size = 0;

  constructor(
    private readonly type: SparkType,
    sides: number,
    private readonly tasks: Int32Array | null,
    private readonly mostPlaces: number,
  ) {
    this.counts = Array.from({ length: sides }, () => new PlaceCounts(mostPlaces));
    this.taskBits = new Int32Array(tasks ? 2 * mostPlaces : 0);
    this.measures = Array.from({ length: sides + 1 }, () => new Float64Array(BATCH_KEYS));
  }

  /** False if its keys do not fit. */
  add(side: number, chunk: DuckDBDataChunk): boolean {
    const rows = chunk.rowCount;
    const keys = viewIntegers(chunk, 0, wordsPerValue(this.type));
    this.places = withRoom(this.places, rows);
    this.size = Math.max(this.size, findPlaces(keys, this.places, rows) + 1);
    if (this.size > this.mostPlaces) return false;
    this.counts[side]!.add(this.places, rows);
    if (!this.tasks) return true;
    markTasks(this.taskBits, this.places, viewIntegers(chunk, 1, 1).words, this.tasks);
    return true;
  }

  /** Gives the measures in the order of `printKeyCounts`. */
  async addTo(tally: KeyTally, signal: AbortSignal | undefined): Promise<void> {
    const [left, right = left] = this.counts;
    const found = new Int32Array(BATCH_KEYS);
    for (let place = 0; place < this.size;) {
      const places = left!.findCounted(right!, place, this.size, found);
      const count = places.length;
      if (count === 0) return;
      place = places[count - 1]! + 1;
      const columns = [this.keysAt(places)];
      tally.add({ columns, hashes: hashRows(columns, count) }, this.measuresAt(places));
      await setImmediate();
      signal?.throwIfAborted();
    }
  }

  private keysAt(places: Int32Array): WordColumn {
    const width = wordsPerValue(this.type);
    const words = new Int32Array(width * places.length);
    const nulls = places[0] === 0 ? new Uint8Array(places.length).fill(1, 0, 1) : null;
    for (let row = nulls ? 1 : 0; row < places.length; row++) {
      const key = places[row]! - ZERO_PLACE;
      words[row * width] = key;
      if (width === 2) words[2 * row + 1] = key >> 31;
    }
    return wordColumn(this.type, words, nulls);
  }

  private measuresAt(places: Int32Array): Float64Array[] {
    const measures = this.counts.map((counts, side) => counts.read(places, this.measures[side]!));
    if (!this.tasks) return measures;
    const [bits, tasks] = [this.taskBits, this.measures.at(-1)!.subarray(0, places.length)];
    for (let row = 0; row < tasks.length; row++)
      tasks[row] = bitCount(bits[2 * places[row]!]!) + bitCount(bits[2 * places[row]! + 1]!);
    return [...measures, tasks];
  }
}

export interface CountingRoom {
  /** For each side. */
  readonly mostRows: readonly number[];
  readonly memoryBytes: number;
  readonly signal: AbortSignal | undefined;
}

/** False, with nothing added to the tally, if the keys are not of this kind. */
export async function countDensely(
  sides: readonly CountedSide[],
  tally: KeyTally,
  { mostRows, memoryBytes, signal }: CountingRoom,
  database: Database,
): Promise<boolean> {
  const { keys, tasks } = sides[0]!;
  const type = keys.length === 1 ? keys[0]!.type : null;
  const rows = sum(mostRows);
  const isPlain = sides.every((side) => !side.rows.isWeighted && !side.weighed && !side.rawKeys);
  if ((type?.kind !== 'int' && type?.kind !== 'long') || !isPlain || rows < LEAST_ROWS)
    return false;
  if (rows > MOST_ROWS || (tasks && taskCount(tasks) > TASKS_IN_A_WORD)) return false;
  const placeBytes = 5 * sides.length + (tasks ? 8 : 0);
  const mostPlaces = Math.floor(
    Math.min(ZERO_PLACE + PLACES_PER_ROW * rows, memoryBytes / 2 / placeBytes, MOST_PLACES - 1),
  );
  const dense = new DenseCounts(
    type,
    sides.length,
    tasks ? Int32Array.from(tasks) : null,
    mostPlaces,
  );
  const slot = !tasks ? '' : taskCount(tasks) === 1 ? ', 0' : ', slot::INTEGER';
  let fits = true;
  for (const [at, side] of sides.entries()) {
    const sql = `SELECT ${columnName(side.keys[0]!.id)}${slot} FROM (${side.rows.sql})`;
    const mostBytes = mostRows[at]! * (tasks ? 12 : 8);
    await database.read(sql, mostBytes, (chunk) => {
      fits = dense.add(at, chunk);
      if (!fits) return 'enough';
    });
    if (!fits) return false;
  }
  await dense.addTo(tally, signal);
  return true;
}
