import { saltColumns, saltCounts } from '../../remedies/plan-facts.js';
import type { SaltedKey } from '../../remedies/plan.js';
import { hashPartition } from '../../spark/hash.js';
import { getSide, type SideName } from '../../spark/shuffle.js';
import { findPosition, type Layout } from '../layout.js';
import { ListedKeys } from '../rows/key-index.js';
import { IntBuffer, intVector, pick, widestRow, type RowBuffer, type Rows } from '../rows/rows.js';
import { rowsPerBatch } from '../storage/budget.js';
import type { SaltDraw, TaskContext } from './stage.js';

/** Adds a salt to each row, and copies the rows that the other side's salts need. */
export class Salter {
  private readonly listed: ListedKeys;
  /** By listed key: the salts a row draws from and the copies it gets, each with its step. */
  private readonly grid: readonly {
    draws: number;
    drawStep: number;
    copies: number;
    copyStep: number;
  }[];
  private readonly draws: readonly SaltDraw[];
  private readonly saltColumns: readonly number[];
  private readonly copied: RowBuffer;
  private readonly rowHashes = new IntBuffer();
  private readonly salts = new IntBuffer();
  private readonly copiedRows = new IntBuffer();

  constructor(
    private readonly context: TaskContext,
    side: SideName,
    private readonly layout: Layout,
    keys: readonly SaltedKey[],
  ) {
    const { shuffle } = context.plan;
    this.listed = new ListedKeys(shuffle.keyTypes, keys);
    this.grid = keys.map((key) => {
      const [drawStep, copyStep] = side === 'left' ? [key.rightSalts, 1] : [1, key.rightSalts];
      return { ...saltCounts(key, side), drawStep, copyStep };
    });
    this.draws = keys.map(({ value }) => ({ key: value, side, rows: 0, first: 0, differ: false }));
    context.saltDraws.push(...this.draws.filter((_, at) => this.grid[at]!.draws > 1));
    this.saltColumns = saltColumns(getSide(shuffle, side)).map((field) =>
      findPosition(field, layout.used),
    );
    this.copied = context.workspace.buffer('copied', layout.scannedTypes);
  }

  /** Yields the rows with a salt column after the layout's own, and then any copies. */
  *salt(rows: Rows): Generator<Rows> {
    const { count, vectors } = rows;
    const places = this.listed.find(pick(vectors, this.layout.keys), count);
    const salts = this.salts.take(count).fill(0, 0, count);
    const needsCopies = this.draw(rows, places, salts);
    yield this.withSalts(rows, salts);
    if (needsCopies) yield* this.copies(rows, places, salts);
  }

  /** Gives each listed row the salt of its first copy; true when some row needs more. */
  private draw({ count, vectors }: Rows, places: Int32Array, salts: Int32Array): boolean {
    let hashes: Int32Array | null = null;
    let needsCopies = false;
    for (let row = 0; row < count; row++) {
      if (places[row]! < 0) continue;
      const { draws, drawStep, copies } = this.grid[places[row]!]!;
      needsCopies ||= copies > 1;
      if (draws === 1) continue;
      hashes ??= this.rowHashes.hash(pick(vectors, this.saltColumns), count);
      const hash = hashes[row]!;
      const seen = this.draws[places[row]!]!;
      if (seen.rows++ === 0) seen.first = hash;
      else if (seen.first !== hash) seen.differ = true;
      salts[row] = hashPartition(hash, draws) * drawStep;
    }
    return needsCopies;
  }

  private *copies(rows: Rows, places: Int32Array, firstSalts: Int32Array): Generator<Rows> {
    const capacity = rowsPerBatch(this.context.workspace.budget, widestRow(rows));
    const sources = this.copiedRows.take(capacity);
    const salts = new Int32Array(capacity);
    let count = 0;
    const flush = (): Rows =>
      this.withSalts(this.copied.clear().appendRows(rows.vectors, sources, 0, count), salts);
    for (let row = 0; row < rows.count; row++) {
      if (places[row]! < 0) continue;
      const { copies, copyStep } = this.grid[places[row]!]!;
      for (let copy = 1; copy < copies; copy++) {
        sources[count] = row;
        salts[count++] = firstSalts[row]! + copy * copyStep;
        if (count < capacity) continue;
        yield flush();
        count = 0;
      }
    }
    if (count > 0) yield flush();
  }

  private withSalts({ count, vectors }: Rows, salts: Int32Array): Rows {
    return {
      count,
      vectors: vectors.toSpliced(this.layout.types.length, 0, intVector(salts, count)),
    };
  }
}

/** The draws of all threads, to a note on the keys whose rows could not be told apart. */
export function identicalRowsNote(draws: readonly SaltDraw[]): string[] {
  const byKey = new Map<string, SaltDraw>();
  for (const draw of draws.filter(({ rows }) => rows > 0)) {
    const id = JSON.stringify([draw.side, draw.key]);
    const known = byKey.get(id) ?? { ...draw, rows: 0 };
    const differ = known.differ || draw.differ || known.first !== draw.first;
    byKey.set(id, { ...known, differ, rows: known.rows + draw.rows });
  }
  const stuck = [...byKey.values()].filter(({ rows, differ }) => rows > 1 && !differ);
  if (stuck.length === 0) return [];
  // Keys are not named: notes reach reports whose key values may have to stay hidden.
  const subject = stuck.length === 1 ? 'one salted key' : `each of ${stuck.length} salted keys`;
  return [
    `The rows of ${subject} are identical in their flat columns, so the salt spread nothing. ` +
      'Carry a column that differs between them (--select), or remove the duplicates first.',
  ];
}
