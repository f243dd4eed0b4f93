import type { Range } from '../../spark/aqe.js';
import type { Feed } from '../rows/rows.js';
import { decodeBlock } from './blocks.js';
import type { ShuffleChunk } from './shuffle-writer.js';
import type { Workspace } from './workspace.js';

/** Every block of one shuffle, by partition and then by map task. Offsets and sizes are in words. */
export interface MapOutputs {
  readonly bytes: number;
  /** Each partition's first block, and then the number of blocks. */
  readonly firstBlocks: Int32Array;
  /** Numbers the rows through all the blocks: each one's first row, and then the number of rows. */
  readonly firstRows: Float64Array;
  readonly places: Int32Array;
  readonly offsets: Float64Array;
  readonly sizes: Int32Array;
  readonly maps: Int32Array;
}

/** `maps` gives, in rising order, the map task that each output counts as; by default its own. */
export function indexMapOutputs(
  outputs: readonly (readonly ShuffleChunk[])[],
  partitions: number,
  maps?: readonly number[],
): MapOutputs {
  const firstBlocks = new Int32Array(partitions + 1);
  for (const { blocks } of outputs.flat()) {
    for (let at = 0; at < blocks.length; at += 3) firstBlocks[blocks[at]! + 1]!++;
  }
  for (let at = 0; at < partitions; at++) firstBlocks[at + 1]! += firstBlocks[at]!;
  const count = firstBlocks[partitions]!;
  const index = {
    bytes: 0,
    firstBlocks,
    firstRows: new Float64Array(count + 1),
    places: new Int32Array(count),
    offsets: new Float64Array(count),
    sizes: new Int32Array(count),
    maps: new Int32Array(count),
  };
  const next = firstBlocks.slice();
  outputs.forEach((chunks, task) => {
    for (const { place, offset, blocks } of chunks) {
      let end = offset;
      for (let at = 0; at < blocks.length; at += 3) {
        const block = next[blocks[at]!]!++;
        index.firstRows[block + 1] = blocks[at + 1]!;
        index.places[block] = place;
        index.offsets[block] = end;
        index.sizes[block] = blocks[at + 2]!;
        index.maps[block] = maps?.[task] ?? task;
        end += blocks[at + 2]!;
      }
      index.bytes += 4 * (end - offset);
    }
  });
  for (let at = 0; at < count; at++) index.firstRows[at + 1]! += index.firstRows[at]!;
  return index;
}

/** The rows of a run of whole partitions. */
export function partitionRange({ firstBlocks, firstRows }: MapOutputs, { from, to }: Range): Range {
  return { from: firstRows[firstBlocks[from]!]!, to: firstRows[firstBlocks[to]!]! };
}

function blockHolding({ firstRows }: MapOutputs, row: number): number {
  let low = 0;
  for (let high = firstRows.length - 1; low < high;) {
    const middle = (low + high + 1) >>> 1;
    if (firstRows[middle]! <= row) low = middle;
    else high = middle - 1;
  }
  return low;
}

export function readMapOutputs(workspace: Workspace, mapOutputs: MapOutputs, range: Range): Feed {
  const { firstRows, places, offsets, sizes } = mapOutputs;
  let row = range.from;
  let block = blockHolding(mapOutputs, row);
  return (buffer, isFull) => {
    while (row < range.to) {
      const first = firstRows[block]!;
      const rows = (firstRows[block + 1]! - first) | 0;
      const from = (row - first) | 0;
      const to = Math.min(rows, range.to - first) | 0;
      const place = places[block]!;
      const memory =
        place < 0
          ? workspace.shuffleFile(~place).load(offsets[block]!, sizes[block]!)
          : workspace.arena.segments[place]!;
      decodeBlock(memory, place < 0 ? 0 : offsets[block]! | 0, rows, buffer, from, to);
      row = first + to;
      block++;
      if (isFull()) break;
    }
    return row < range.to;
  };
}
