// A block holds some rows of one partition, column by column, in 32-bit words. It opens with a bit
// for each column that has null flags. Then each column has its flags (a byte a row, if any) and
// its values; text has the end of each value, then the bytes. Each section is padded to 8 bytes.
// Rows (7, "ab") and (9, "c") are 0 _ | 7 9 | 2 3 | "abc_" _.
import { withRoom } from '../../data/memory/arrays.js';
import { copyBytes, copyWords, asPairs } from '../rows/copy.js';
import type { RowBuffer, Rows } from '../rows/rows.js';
import type { Vector } from '../rows/vector.js';
import type { Memory } from './arena.js';

const wordsFor = (bytes: number): number => ((bytes + 7) >>> 3) << 1;
const padded = (words: number): number => (words + 1) & ~1;
const headerWords = (columns: number): number => padded((columns + 31) >>> 5);

/** Its cost follows the rows, never the number of partitions: an empty one gets no block. */
export class BlockEncoder {
  /** Each partition's block plus one, while a batch is measured; 0 otherwise. */
  private readonly blockOfPartition: Int32Array;
  private readonly partitions: Int32Array;
  private readonly rows: Int32Array;
  private readonly sizes: Int32Array;
  /** Where each block's next section starts. */
  private readonly cursors: Int32Array;
  private readonly byteCounts: Int32Array;
  /** For each row, its block and its place in that block. */
  private rowBlocks: Int32Array = new Int32Array(0);
  private rowRanks: Int32Array = new Int32Array(0);
  private count = 0;

  constructor(partitions: number) {
    const perBlock = (): Int32Array => new Int32Array(partitions);
    this.blockOfPartition = perBlock();
    this.partitions = perBlock();
    this.rows = perBlock();
    this.sizes = perBlock();
    this.cursors = perBlock();
    this.byteCounts = perBlock();
  }

  /** Lays out the blocks that `encode` will then write, and returns their size in words. */
  measure(batch: Rows, rowPartitions: Int32Array): number {
    this.assign(batch.count, rowPartitions);
    const { count, rows, sizes, byteCounts } = this;
    sizes.fill(headerWords(batch.vectors.length), 0, count);
    for (const vector of batch.vectors) {
      const { width, nulls } = vector;
      if (width === 0) this.countBytes(vector);
      for (let block = 0; block < count; block++) {
        const values =
          padded((width || 1) * rows[block]!) + (width === 0 ? wordsFor(byteCounts[block]!) : 0);
        sizes[block]! += values + (nulls === null ? 0 : wordsFor(rows[block]!));
      }
    }
    let size = 0;
    for (let block = 0; block < count; block++) size += sizes[block]!;
    return size;
  }

  /** Three numbers for each block measured: its partition, rows and size. */
  list(): Int32Array {
    const blocks = new Int32Array(3 * this.count);
    for (let block = 0; block < this.count; block++) {
      blocks[3 * block] = this.partitions[block]!;
      blocks[3 * block + 1] = this.rows[block]!;
      blocks[3 * block + 2] = this.sizes[block]!;
    }
    return blocks;
  }

  encode({ vectors }: Rows, target: Memory, offset: number): void {
    const { count, cursors, sizes } = this;
    const header = new Int32Array(headerWords(vectors.length));
    vectors.forEach(({ nulls }, at) => (header[at >>> 5]! |= Number(nulls !== null) << at));
    for (let block = 0, start = offset; block < count; start += sizes[block++]!) {
      copyWords(header, 0, target.words, start, header.length);
      cursors[block] = start + header.length;
    }
    for (const vector of vectors) {
      if (vector.nulls !== null) this.scatterNulls(vector, target);
      if (vector.width === 0) this.scatterText(vector, target);
      else if (vector.width === 1) this.scatterInts(vector, target);
      else this.scatterPairs(vector, target);
    }
  }

  private assign(length: number, rowPartitions: Int32Array): void {
    const { blockOfPartition, partitions, rows } = this;
    const rowBlocks = (this.rowBlocks = withRoom(this.rowBlocks, length));
    const rowRanks = (this.rowRanks = withRoom(this.rowRanks, length));
    let count = 0;
    for (let row = 0; row < length; row++) {
      const partition = rowPartitions[row]!;
      if (blockOfPartition[partition] === 0) {
        partitions[count] = partition;
        rows[count] = 0;
        blockOfPartition[partition] = ++count;
      }
      const block = blockOfPartition[partition]! - 1;
      rowBlocks[row] = block;
      rowRanks[row] = rows[block]!++;
    }
    for (let block = 0; block < count; block++) blockOfPartition[partitions[block]!] = 0;
    this.count = count;
  }

  private countBytes({ words, length }: Vector): void {
    const { rowBlocks, byteCounts } = this;
    byteCounts.fill(0, 0, this.count);
    for (let row = 0; row < length; row++)
      byteCounts[rowBlocks[row]!]! += words[row + 1]! - words[row]!;
  }

  private scatterNulls({ nulls, length }: Vector, { view }: Memory): void {
    const { rowBlocks, rowRanks, cursors, rows, count } = this;
    for (let row = 0; row < length; row++) {
      view.setUint8(4 * cursors[rowBlocks[row]!]! + rowRanks[row]!, nulls![row]!);
    }
    for (let block = 0; block < count; block++) cursors[block]! += wordsFor(rows[block]!);
  }

  private scatterInts({ words: values, length }: Vector, { words }: Memory): void {
    const { rowBlocks, rowRanks, cursors, rows, count } = this;
    for (let row = 0; row < length; row++)
      words[cursors[rowBlocks[row]!]! + rowRanks[row]!] = values[row]!;
    for (let block = 0; block < count; block++) cursors[block]! += padded(rows[block]!);
  }

  private scatterPairs({ words, length }: Vector, { pairs }: Memory): void {
    const { rowBlocks, rowRanks, cursors, rows, count } = this;
    const values = asPairs(words);
    for (let row = 0; row < length; row++) {
      pairs[(cursors[rowBlocks[row]!]! >> 1) + rowRanks[row]!] = values[row]!;
    }
    for (let block = 0; block < count; block++) cursors[block]! += 2 * rows[block]!;
  }

  private scatterText(
    { words: starts, view: text, length }: Vector,
    { words, view }: Memory,
  ): void {
    const { rowBlocks, rowRanks, cursors, rows, count, byteCounts } = this;
    byteCounts.fill(0, 0, count);
    for (let row = 0; row < length; row++) {
      const block = rowBlocks[row]!;
      const size = starts[row + 1]! - starts[row]!;
      const written = byteCounts[block]!;
      copyBytes(
        text,
        starts[row]!,
        view,
        4 * (cursors[block]! + padded(rows[block]!)) + written,
        size,
      );
      words[cursors[block]! + rowRanks[row]!] = byteCounts[block] = written + size;
    }
    for (let block = 0; block < count; block++) {
      cursors[block]! += padded(rows[block]!) + wordsFor(byteCounts[block]!);
    }
  }
}

/** Appends rows `from` up to `to` of the block of `rows` rows that starts at word `offset`. */
export function decodeBlock(
  { words, view }: Memory,
  offset: number,
  rows: number,
  buffer: RowBuffer,
  from = 0,
  to = rows,
): void {
  const { vectors } = buffer;
  const count = to - from;
  let at = offset + headerWords(vectors.length);
  for (let column = 0; column < vectors.length; column++) {
    const vector = vectors[column]!;
    const hasNulls = (words[offset + (column >>> 5)]! & (1 << column)) !== 0;
    const first = vector.extend(count, hasNulls);
    const { width, words: values, nulls } = vector;
    if (hasNulls) {
      for (let i = 0; i < count; i++) nulls![first + i] = view.getUint8(4 * at + from + i);
      at += wordsFor(rows);
    }
    if (width !== 0) {
      copyWords(words, at + from * width, values, first * width, count * width);
      at += padded(rows * width);
      continue;
    }
    const start = from === 0 ? 0 : words[at + from - 1]!;
    const size = words[at + to - 1]! - start;
    const end = values[first]!;
    vector.reserveBytes(end + size);
    for (let i = 0; i < count; i++) values[first + 1 + i] = words[at + from + i]! - start + end;
    copyBytes(view, 4 * (at + padded(rows)) + start, vector.view, end, size);
    at += padded(rows) + wordsFor(words[at + rows - 1]!);
  }
  buffer.count += count;
}
