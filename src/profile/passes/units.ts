// Cuts a full scan into units of work. The cuts depend on the data alone, never on the threads.
import { isColumnar, type Slice } from '../../data/dataset.js';
import type { MapTaskInput } from '../../data/map-tasks.js';
import { sum } from '../../spark/statistics.js';

/** Enough to dwarf the cost of merging a unit's summary, and little to wait for at the end. */
const UNIT_ROWS = 900_000;
const UNIT_TEXT_BYTES = 8 << 20;
const UNIT_SLICES = 64;
/** Each part of a row group decodes its dictionary again, so only a dominant one is cut. */
const LEAST_PART_ROWS = 2_000_000;
const PARTS_OF_ALL = 4;

export interface Unit {
  /** The map task that reads these slices. */
  readonly task: number;
  readonly slices: readonly Slice[];
}

export function rowsIn({ block, window }: Slice): number | null {
  return window ? window.to - window.from : block.rows;
}

function cut(slice: Slice, partRows: number): Slice[] {
  const rows = slice.block.rows ?? 0;
  const parts = Math.round(rows / partRows);
  if (parts < 2 || !isColumnar(slice.file)) return [slice];
  const edge = (part: number): number => Math.round((part * rows) / parts);
  return Array.from({ length: parts }, (_, part) => ({
    ...slice,
    window: { from: edge(part), to: edge(part + 1) },
  }));
}

/** With `wholeTasks` each map task is one unit, so that a key's units are its partial results. */
export function cutIntoUnits(tasks: readonly MapTaskInput[], wholeTasks: boolean): Unit[] {
  const totalRows = sum(tasks.flatMap(({ slices }) => slices.map((slice) => rowsIn(slice) ?? 0)));
  const partRows = Math.max(LEAST_PART_ROWS, totalRows / PARTS_OF_ALL);
  return tasks.flatMap(({ slices }, task) => {
    if (wholeTasks) return slices.length > 0 ? [{ task, slices }] : [];
    const units: Slice[][] = [];
    let fullness = 1;
    for (const slice of slices.flatMap((whole) => cut(whole, partRows))) {
      if (fullness >= 1) {
        units.push([]);
        fullness = 0;
      }
      units.at(-1)!.push(slice);
      const rows = rowsIn(slice);
      const size = rows === null ? slice.block.bytes / UNIT_TEXT_BYTES : rows / UNIT_ROWS;
      fullness += Math.max(size, 1 / UNIT_SLICES);
    }
    return units.map((unit) => ({ task, slices: unit }));
  });
}
