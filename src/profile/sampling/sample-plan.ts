// Chooses what a sample reads. The table's rows are laid end to end and cut into equal strata, and
// each stratum gives one window at a random place: a tenth of 6,400 rows in 64 strata is 10 rows of
// every 100. Every row is equally likely, and no run longer than two strata can be missed.
import type { Slice } from '../../data/dataset.js';
import { hashInt } from '../../spark/hash.js';
import { maximum, sum } from '../../spark/statistics.js';

const WINDOW_ROWS = 16_384;
const LEAST_WINDOWS = 64;
const MOST_WINDOWS = 256;
/** Fewer blocks than this say too little about how blocks differ. */
const LEAST_BLOCKS = 16;
export const DEFAULT_SAMPLE_ROWS = MOST_WINDOWS * WINDOW_ROWS;

export interface Window {
  readonly slices: readonly Slice[];
  /** In rows or, when a block's rows are unknown, in bytes. */
  readonly size: number;
  /** The blocks that its stratum overlaps, and by how much. */
  readonly covers: readonly { readonly slice: Slice; readonly size: number }[];
}

export interface SamplePlan {
  readonly windows: readonly Window[];
  readonly isInRows: boolean;
}

function randomShare(seed: number, stratum: number): number {
  return (hashInt(stratum, hashInt(seed, 0)) >>> 0) / 2 ** 32;
}

function rowWindows(slices: readonly Slice[], fraction: number, seed: number): Window[] | null {
  const total = sum(slices.map(({ block }) => block.rows!));
  const wanted = Math.round((total * fraction) / WINDOW_ROWS);
  const count = Math.min(MOST_WINDOWS, Math.max(LEAST_WINDOWS, wanted));
  const size = Math.max(1, Math.round((total * fraction) / count));
  if (size >= Math.floor(total / count)) return null;
  let first = 0;
  let firstStart = 0;
  const between = (from: number, to: number): Slice[] => {
    const parts: Slice[] = [];
    for (let at = first, start = firstStart; start < to && from < to; at++) {
      const rows = slices[at]!.block.rows!;
      const window = { from: Math.max(0, from - start), to: Math.min(rows, to - start) };
      if (window.from < window.to) parts.push({ ...slices[at]!, window });
      start += rows;
    }
    return parts;
  };
  return Array.from({ length: count }, (_, stratum) => {
    const from = Math.floor((stratum * total) / count);
    const to = Math.floor(((stratum + 1) * total) / count);
    while (firstStart + slices[first]!.block.rows! <= from)
      firstStart += slices[first++]!.block.rows!;
    const start = from + Math.floor(randomShare(seed, stratum) * (to - from));
    // What overhangs the stratum's end comes from its start, or its edges would be read less often.
    const overhang = Math.max(0, start + size - to);
    return {
      slices: [...between(from, from + overhang), ...between(start, start + size - overhang)],
      size,
      covers: between(from, to).map((slice) => ({
        slice,
        size: slice.window!.to - slice.window!.from,
      })),
    };
  });
}

function blockWindows(slices: readonly Slice[], fraction: number, seed: number): Window[] | null {
  const sizes = slices.map(({ block }) => block.bytes);
  const wanted = Math.max(LEAST_BLOCKS, Math.round(slices.length * fraction));
  // A block that outweighs a stratum would decide the sample by being in it or not.
  if (wanted >= slices.length || maximum(sizes) > (2 * sum(sizes)) / wanted) return null;
  const count = Math.min(MOST_WINDOWS, wanted);
  const each = Math.round(wanted / count);
  const edge = (stratum: number): number => Math.floor((stratum * slices.length) / count);
  return Array.from({ length: count }, (_, stratum) => {
    const members = slices.slice(edge(stratum), edge(stratum + 1));
    const start = Math.floor(randomShare(seed, stratum) * members.length);
    const chosen = [...members, ...members].slice(start, start + Math.min(each, members.length));
    return {
      slices: chosen,
      size: sum(chosen.map(({ block }) => block.bytes)),
      covers: members.map((slice) => ({ slice, size: slice.block.bytes })),
    };
  });
}

/** Null when there is too little to sample, so that all of it is to be read. */
export function planSample(
  slices: readonly Slice[],
  fraction: number,
  seed: number,
): SamplePlan | null {
  const isInRows = slices.every(({ block }) => block.rows !== null);
  const windows = (isInRows ? rowWindows : blockWindows)(slices, fraction, seed);
  return windows && { windows, isInRows };
}
